import type { OnProgress } from "../shards/calls/wholeCall.js";
import type { PoolFunction } from "../shards/catalogue.js";
import { errorOf } from "../shards/failure.js";
import type { BlockRange } from "../shards/shards.js";
import type { Packed, Reply } from "./platform.js";
import type { Threads } from "./threads.js";
import { inBackground } from "./timers.js";

/** The milliseconds that a thread gets to leave a job which has ended. One that is still on it is then replaced. */
const GRACE = 500;

/** One job on some threads. */
export class ThreadJob {
  /** What a block has lately taken. It is infinite until one has run. */
  millisecondsPerBlock = Infinity;
  /** The tuning that ranges run on. */
  tuning: Packed | undefined;
  private readonly job: number;
  /** One for each task that has not settled. */
  private readonly stops = new Set<AbortController>();

  constructor(
    private readonly threads: Threads,
    private readonly name: PoolFunction,
    private readonly draft: Packed,
  ) {
    this.job = threads.open();
  }

  async tune(): Promise<Packed> {
    return (await this.perform()).value as Packed;
  }

  async run(range: BlockRange, onProgress?: OnProgress): Promise<unknown[]> {
    const { value, milliseconds = Infinity } = await this.perform(range, onProgress);
    this.millisecondsPerBlock = milliseconds / (range.to - range.from);
    return value as unknown[];
  }

  /** Drops the tasks that are left, and lets the threads forget the job. */
  end(): void {
    const { job, threads, stops } = this;
    threads.end(job);
    if (stops.size > 0) inBackground(() => stops.forEach((stop) => stop.abort()), GRACE);
  }

  private async perform(range?: BlockRange, onProgress?: OnProgress): Promise<Reply> {
    const [{ job, name, draft, tuning }, stop] = [this, new AbortController()];
    this.stops.add(stop);
    try {
      const reply = await this.threads.run({ job, name, draft, tuning, range }, stop.signal, onProgress);
      if (reply.failure) throw errorOf(reply.failure);
      return reply;
    } finally {
      this.stops.delete(stop);
    }
  }
}

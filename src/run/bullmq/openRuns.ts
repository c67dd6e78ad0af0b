import { show } from "../../foundation/validation/checks.js";
import { pack, shared } from "../parallel/node/bytes.js";
import { ThreadJob } from "../parallel/threadJob.js";
import type { Threads } from "../parallel/threads.js";
import type { OnProgress } from "../shards/calls/wholeCall.js";
import { stepsOf } from "../shards/catalogue.js";
import { BUILD } from "../shards/portable.js";
import { type Header, JOB_GONE, keysOf, type RunKeys, type ShardOrder, type ShardReply } from "./messages.js";
import type { Connection } from "./redis.js";

interface OpenRun {
  readonly keys: RunKeys;
  readonly job: ThreadJob;
  readonly needsTuning: boolean;
}

/** The run is for workers of another version, whose figures could differ. */
export class OtherVersion extends Error {
  constructor(readonly version: string) {
    super(
      `A run is from version ${show(version)} of obligor, but this worker has ${show(BUILD)}. Its shards are left to others.`,
    );
  }
}

/** The runs that a worker has met. Each is fetched once, and kept for as long as Redis has it. */
export class OpenRuns {
  private readonly runs = new Map<string, OpenRun>();

  constructor(
    private readonly connection: Connection,
    private readonly queue: string,
    private readonly threads: Threads,
  ) {}

  /** The outcome of an order, or nothing if its run has ended. */
  async perform({ run, range }: ShardOrder, onProgress: OnProgress): Promise<Omit<ShardReply, "id"> | undefined> {
    const open = await this.find(run);
    if (!open) return undefined;
    if (range === undefined) return { bytes: (await open.job.tune()) as Uint8Array };
    if (open.needsTuning) open.job.tuning ??= await this.download(open.keys.tuning);
    const bytes = pack(await open.job.run(range, onProgress));
    return { bytes, millisecondsPerBlock: open.job.millisecondsPerBlock };
  }

  private async find(run: string): Promise<OpenRun | undefined> {
    if (this.runs.has(run)) await this.dropIfEnded(run);
    const known = this.runs.get(run);
    if (known) return known;
    const keys = keysOf(this.connection, this.queue, run);
    const text = await this.connection.redis.get(keys.job);
    if (!text) return undefined;
    const header = JSON.parse(text) as Header;
    if (header.version !== BUILD) throw new OtherVersion(header.version);
    const needsTuning = stepsOf(header.simulation).tune !== undefined;
    const job = new ThreadJob(this.threads, header.simulation, await this.download(header.plan));
    const open = { keys, job, needsTuning };
    this.runs.set(run, open);
    return open;
  }

  private async download(key: string): Promise<Uint8Array> {
    const pieces = await this.connection.redis.lrangeBuffer(key, 0, -1);
    if (pieces.length === 0) throw new Error(JOB_GONE);
    return shared(pieces);
  }

  private async dropIfEnded(run: string): Promise<void> {
    if (await this.connection.redis.exists(keysOf(this.connection, this.queue, run).job)) return;
    this.runs.get(run)?.job.end();
    this.runs.delete(run);
  }

  /** Forgets the runs that have ended, and stops any work on them. */
  async dropEnded(): Promise<void> {
    await Promise.all([...this.runs.keys()].map((run) => this.dropIfEnded(run)));
  }
}

import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { Simulations } from "../shards/catalogue.js";
import type { BlockRange } from "../shards/shards.js";
import { shared } from "./bytes.js";
import type { Threads } from "./threads.js";
import type { Task } from "./worker.js";

/** The milliseconds that a thread gets to leave a job which has ended. One that is deep in tuning is then replaced. */
const GRACE = 500;

/** One job on some threads. Its draft and its tuning are packed, and come in pieces. */
export class ThreadJob {
  private task: Task;
  private readonly stop = new AbortController();

  constructor(
    private readonly threads: Threads,
    simulation: keyof Simulations,
    draft: readonly Uint8Array[],
  ) {
    this.task = { job: randomUUID(), simulation, draft: shared(draft), ended: shared([Uint8Array.of(0)]) };
    setMaxListeners(0, this.stop.signal);
  }

  tune(): Promise<Uint8Array> {
    return this.threads.run(this.task, this.stop.signal) as Promise<Uint8Array>;
  }

  /** Later ranges run on this tuning. */
  adopt(tuning: readonly Uint8Array[]): void {
    this.task = { ...this.task, tuning: shared(tuning) };
  }

  run(range: BlockRange): Promise<unknown[]> {
    return this.threads.run({ ...this.task, range }, this.stop.signal) as Promise<unknown[]>;
  }

  /** Drops the tasks that are left, and lets the threads forget the job. */
  end(): void {
    Atomics.store(this.task.ended, 0, 1);
    const { stop } = this;
    setTimeout(() => stop.abort(), GRACE).unref();
  }
}

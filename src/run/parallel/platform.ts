import type { OnProgress } from "../shards/calls/wholeCall.js";
import type { PoolFunction } from "../shards/catalogue.js";
import type { Failure } from "../shards/failure.js";
import type { BlockRange } from "../shards/shards.js";

/** Data in whatever form a platform sends it cheaply. */
export type Packed = object;

export interface Packing {
  /** The outcome does not change when `data` does. */
  pack(data: object): Packed;
  unpack(packed: Packed): unknown;
}

/** One piece of work for a thread. Its draft and tuning are read only by a thread that has not prepared the job. */
export interface Task {
  readonly job: number;
  /** The jobs that have not ended. A thread forgets all others. */
  readonly openJobs: readonly number[];
  readonly name: PoolFunction;
  readonly draft: Packed;
  readonly tuning?: Packed;
  /** Without it, the task is to tune. */
  readonly range?: BlockRange;
}

export interface Reply {
  /** A packed tuning, or a part for each block. */
  readonly value?: unknown;
  readonly failure?: Failure;
  /** The time that the blocks took, without their preparation. */
  readonly milliseconds?: number;
  /** The thread's memory, where the platform tells it. */
  readonly bytesHeld?: number;
}

/** Threads that were started together, and that replace those which die or are stopped by an abort. */
export interface ThreadSet {
  /** Set once a thread has failed to start. The set is then of no more use. */
  readonly failure: Error | undefined;
  /**
   * It is never given more tasks at once than it has threads. With no task, it shows that a thread can start. It is
   * rejected only if the thread dies, or is stopped by the signal.
   */
  run(task?: Task, signal?: AbortSignal, onProgress?: OnProgress): Promise<Reply>;
  stop(): Promise<void>;
}

/** All that differs between Node's worker threads and a browser's Web Workers. */
export interface Platform extends Packing {
  cores(): number;
  start(size: number): ThreadSet;
}

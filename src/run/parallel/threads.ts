import type { OnProgress } from "../shards/calls/wholeCall.js";
import { WorkerLost } from "../shards/failure.js";
import type { Platform, Reply, Task, ThreadSet } from "./platform.js";
import { Scheduler } from "./scheduler.js";
import { inBackground } from "./timers.js";

/** A thread with more memory than this is worth replacing. A new one has about a fifth of it. */
const MANY_BYTES = 100e6;

/** Where a thread cannot tell its memory, it is taken to have grown in a job of this many milliseconds. */
const LONG_JOB = 1000;

/** The milliseconds after a job for which grown threads are kept, as one large run often follows another. */
const KEEP = 400;

/** What is known of a job that has not ended. */
interface OpenJob {
  readonly opened: number;
  /** Its tasks' milliseconds so far. */
  used: number;
}

interface Generation {
  readonly threads: ThreadSet;
  readonly running: Set<Promise<Reply>>;
  grown: boolean;
}

/**
 * The threads of a pool, shared fairly between jobs. They start with the first task, and afresh after a failure to
 * start. They are stopped or replaced after a large job too, because WebAssembly's memory never shrinks and an idle thread
 * collects no garbage. Every task settles.
 */
export class Threads {
  private readonly scheduler: Scheduler;
  private readonly jobs = new Map<number, OpenJob>();
  private lastJob = 0;
  /** The one that takes new tasks, and all that have not been stopped. */
  private current: Generation | undefined;
  private readonly alive = new Set<Generation>();
  private replacing = false;
  private closed = false;

  constructor(
    private readonly platform: Platform,
    private readonly size: number,
  ) {
    this.scheduler = new Scheduler(size);
  }

  /** Shows that a thread can start. */
  async check(): Promise<void> {
    await this.usable().threads.run();
  }

  /** Returns the number of a new job. */
  open(): number {
    this.jobs.set(++this.lastJob, { opened: performance.now(), used: 0 });
    return this.lastJob;
  }

  /** An abort stops the thread that has the task, and no other work. */
  async run(task: Omit<Task, "openJobs">, signal: AbortSignal, onProgress?: OnProgress): Promise<Reply> {
    const job = this.jobs.get(task.job);
    if (!job) throw new Error("The run has ended.");
    await this.scheduler.acquire(task.job, job.used);
    try {
      const [generation, started] = [this.usable(), performance.now()];
      const running = generation.threads.run({ ...task, openJobs: [...this.jobs.keys()] }, signal, onProgress);
      generation.running.add(running);
      const reply = await running.finally(() => generation.running.delete(running));
      job.used += performance.now() - started;
      generation.grown ||= reply.bytesHeld === undefined ? job.used > LONG_JOB : reply.bytesHeld > MANY_BYTES;
      return reply;
    } finally {
      this.scheduler.release(task.range === undefined);
    }
  }

  /** Drops the tasks of a job that have not started. */
  end(job: number): void {
    this.jobs.delete(job);
    this.scheduler.cancel(job);
    inBackground(() => void this.replaceIfGrown(), KEEP);
  }

  async close(): Promise<void> {
    [this.current, this.closed] = [undefined, true];
    await Promise.all([...this.alive].map((generation) => this.stop(generation)));
  }

  private start(): Generation {
    const generation = { threads: this.platform.start(this.size), running: new Set<Promise<Reply>>(), grown: false };
    this.alive.add(generation);
    return generation;
  }

  private async stop(generation: Generation): Promise<void> {
    await generation.threads.stop();
    this.alive.delete(generation);
  }

  private usable(): Generation {
    if (this.closed) throw new WorkerLost("the threads were stopped");
    if (this.current?.threads.failure) void this.stop(this.current);
    if (!this.current || this.current.threads.failure) this.current = this.start();
    return this.current;
  }

  private async replaceIfGrown(): Promise<void> {
    const old = this.current;
    // A job that has lasted may be a large one, which would have to be prepared again. Its own end brings another look.
    const inUse = [...this.jobs.values()].some(({ opened }) => performance.now() - opened > KEEP / 2);
    if (!old?.grown || inUse || this.replacing) return;
    if (this.jobs.size === 0) {
      this.current = undefined;
      return this.stop(old);
    }
    this.replacing = true;
    const fresh = this.start();
    // The old threads go on serving until the new can, so that no job waits for a thread to start.
    const started = await fresh.threads.run().then(
      () => true,
      () => false,
    );
    this.replacing = false;
    if (!started || this.current !== old) return this.stop(fresh);
    this.current = fresh;
    await Promise.allSettled(old.running);
    await this.stop(old);
  }
}

/** A job's tasks give way to newer jobs' for as long as it has used the threads, up to this many milliseconds. */
const LONGEST_DELAY = 250;

interface Waiter {
  readonly due: number;
  readonly job: number;
  readonly start: () => void;
  readonly cancel: (error: Error) => void;
}

/**
 * Decides whose task gets the next free thread. A small job goes ahead of a large one, large ones take turns, and
 * none waits for ever, since a task that is due goes before all that come later.
 */
export class Scheduler {
  /** Earliest due first. */
  private waiting: Waiter[] = [];

  constructor(private free: number) {}

  /** Settles when the caller has a thread, which it must then release. `used` is its job's milliseconds so far. */
  acquire(job: number, used: number): Promise<void> {
    return new Promise((start, cancel) => {
      const due = performance.now() + Math.min(used, LONGEST_DELAY);
      this.waiting.splice(this.waiting.findLastIndex((other) => other.due <= due) + 1, 0, { due, job, start, cancel });
      this.assign();
    });
  }

  /** With `followed`, the job is about to ask again, so the thread is not given away before it can. */
  release(followed: boolean): void {
    this.free++;
    if (followed) setTimeout(() => this.assign());
    else this.assign();
  }

  /** Rejects a job's tasks that have yet to get a thread. */
  cancel(job: number): void {
    for (const waiter of this.waiting) if (waiter.job === job) waiter.cancel(new Error("The run has ended."));
    this.waiting = this.waiting.filter((waiter) => waiter.job !== job);
  }

  private assign(): void {
    for (; this.free > 0 && this.waiting.length > 0; this.free--) this.waiting.shift()?.start();
  }
}

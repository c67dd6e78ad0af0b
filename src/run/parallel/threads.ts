import { Piscina } from "piscina";
import { errorOf, failureOf, WorkerLost } from "../shards/failure.js";
import type { Reply, Task } from "./worker.js";

/**
 * Threads inherit no flags, as some, such as --input-type, stop them from starting. Piscina loads the worker file by
 * `require` where it can, and Node crashes if a thread is stopped while it requires an ES module.
 */
function threadFlags(): string[] {
  const { require_module: requiresModules } = process.features as { require_module?: boolean };
  return requiresModules && !process.versions.deno && !process.versions.bun ? ["--no-experimental-require-module"] : [];
}

/** Threads that replace their dead, until one fails to start. Piscina would then leave tasks waiting for ever. */
class Crew {
  failure: Error | undefined;
  private readonly piscina: Piscina<Task | undefined, Reply>;
  private stopping: Promise<void> | undefined;

  constructor(size: number) {
    const ready = new Set<number>();
    let lastError: Error | undefined;
    this.piscina = new Piscina({
      filename: new URL("./internal/worker.js", import.meta.url).href,
      name: "runTask",
      minThreads: size,
      maxThreads: size,
      stricterFIFO: true,
      // A thread that is still starting gets no task, as piscina would take the task's abort for a failure to start.
      loadBalancer: (_, threads) => threads.find(({ id, currentUsage }) => ready.has(id) && currentUsage === 0) ?? null,
      execArgv: threadFlags(),
      recordTiming: false,
    });
    const checkStrength = (): void => {
      const cause = lastError;
      lastError = undefined;
      const left = this.piscina.threads.length;
      if (this.stopping || left >= size) return;
      const reason = cause?.message ?? "it was stopped while starting";
      // While other threads live, the fault may be this one's alone, and new threads are worth a try.
      this.failure = new (left > 0 ? WorkerLost : Error)(`A worker thread could not start: ${reason}`, { cause });
      void this.stop();
    };
    this.piscina
      .on("workerCreate", ({ id }: { id: number }) => ready.add(id))
      // By the next microtask, piscina has reported the death, and has replaced the thread if it ever will.
      .on("workerDestroy", () => queueMicrotask(checkStrength))
      .on("error", (error: Error) => (lastError = error));
  }

  run(task: Task | undefined, signal?: AbortSignal): Promise<Reply> {
    if (this.stopping) return Promise.reject(new WorkerLost("the threads were stopped"));
    return this.piscina.run(task, { signal }).catch((cause: unknown) => {
      throw this.failure ?? new WorkerLost(failureOf(cause).message, { cause });
    });
  }

  stop(): Promise<void> {
    // Otherwise the late exit of a thread that was aborted starts them all again.
    this.piscina.options.minThreads = 0;
    return (this.stopping ??= this.piscina.destroy());
  }
}

/** Worker threads that start with the first task, and afresh after a failure to start. Every task settles. */
export class Threads {
  private crew: Crew | undefined;

  constructor(private readonly size: number) {}

  /** With no task, it shows that a thread can start. An abort stops the thread that has the task, and no other work. */
  async run(task?: Task, signal?: AbortSignal): Promise<unknown> {
    signal?.throwIfAborted();
    if (!this.crew || this.crew.failure) this.crew = new Crew(this.size);
    const reply = await this.crew.run(task, signal);
    if ("failure" in reply) throw errorOf(reply.failure);
    return reply.value;
  }

  async close(): Promise<void> {
    await this.crew?.stop();
  }
}

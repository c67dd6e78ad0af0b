import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import type { OnProgress } from "../../shards/calls/wholeCall.js";
import { failureOf, WorkerLost } from "../../shards/failure.js";
import type { Platform, Reply, Task, ThreadSet } from "../platform.js";
import { sharedPacking } from "./bytes.js";
import type { Progress } from "./worker.js";

/**
 * Threads inherit no flags, as some, such as --input-type, stop them from starting. Piscina loads the worker file by
 * `require` where it can, and Node crashes if a thread is stopped while it requires an ES module.
 */
function threadFlags(): string[] {
  const { require_module: requiresModules } = process.features as { require_module?: boolean };
  return requiresModules && !process.versions.deno && !process.versions.bun ? ["--no-experimental-require-module"] : [];
}

/** Threads that are replaced when they die, until one fails to start. Piscina would then leave tasks waiting for ever. */
class PiscinaThreads implements ThreadSet {
  failure: Error | undefined;
  private readonly piscina: Piscina<Task | undefined, Reply>;
  private stopping: Promise<void> | undefined;
  /** By job. Only a job of one task reports progress. */
  private readonly listeners = new Map<number | undefined, OnProgress | undefined>();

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
    const checkCount = (): void => {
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
      .on("workerDestroy", () => queueMicrotask(checkCount))
      .on("message", ({ job, fraction }: Progress) => this.listeners.get(job)?.(fraction))
      .on("error", (error: Error) => (lastError = error));
  }

  async run(task?: Task, signal?: AbortSignal, onProgress?: OnProgress): Promise<Reply> {
    if (this.stopping) throw new WorkerLost("the threads were stopped");
    this.listeners.set(task?.job, onProgress);
    try {
      return await this.piscina.run(task, { signal });
    } catch (cause) {
      throw this.failure ?? new WorkerLost(failureOf(cause).message, { cause });
    } finally {
      this.listeners.delete(task?.job);
    }
  }

  stop(): Promise<void> {
    // Otherwise the late exit of a thread that was aborted starts them all again.
    this.piscina.options.minThreads = 0;
    return (this.stopping ??= this.piscina.destroy());
  }
}

export const nodePlatform: Platform = {
  cores: availableParallelism,
  start: (size) => new PiscinaThreads(size),
  pack: (data) => sharedPacking.pack(data),
  unpack: (packed) => sharedPacking.unpack(packed),
};

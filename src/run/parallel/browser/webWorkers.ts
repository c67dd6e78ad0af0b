import type { OnProgress } from "../../shards/calls/wholeCall.js";
import { WorkerLost } from "../../shards/failure.js";
import type { Platform, Reply, Task, ThreadSet } from "../platform.js";
import type { Answer, Order } from "./worker.js";

/** Set by the build: ./worker.ts as one script. Bundlers do not agree on how to find a worker's file, so it has none. */
declare const OBLIGOR_WEB_WORKER: string;

declare const navigator: { readonly hardwareConcurrency?: number };
declare class Worker {
  constructor(url: string, options: { name: string });
  onmessage: (event: { readonly data: Answer }) => void;
  onmessageerror: () => void;
  onerror: (event: { readonly message?: string; preventDefault(): void }) => void;
  postMessage(order: Order): void;
  terminate(): void;
}

const BLOCKED = "it was blocked. A Content-Security-Policy must allow worker-src blob:";

let scriptUrl: string | undefined;

/** One Web Worker, which has one task at a time. */
class WebWorker {
  /** Why it can take no more tasks. */
  ended: Error | undefined;
  inHand: { resolve(reply: Reply): void; reject(error: Error): void; onProgress?: OnProgress } | undefined;
  private readonly worker: Worker;
  private hasAnswered = false;
  /** The jobs whose draft it has, and whether it has their tuning too. */
  private readonly sent = new Map<number, boolean>();

  constructor(onFailureToStart: (error: Error) => void) {
    scriptUrl ??= URL.createObjectURL(new Blob([OBLIGOR_WEB_WORKER], { type: "text/javascript" }));
    this.worker = new Worker(scriptUrl, { name: "obligor" });
    this.worker.onmessage = ({ data }) => {
      this.hasAnswered = true;
      if (typeof data === "number") return this.inHand?.onProgress?.(data);
      this.inHand?.resolve(data);
      this.inHand = undefined;
    };
    this.worker.onmessageerror = () => this.end(new WorkerLost("its reply could not be read"));
    this.worker.onerror = (event) => {
      event.preventDefault();
      if (this.hasAnswered) return this.end(new WorkerLost(event.message));
      onFailureToStart(new Error(`A Web Worker could not start: ${event.message ?? BLOCKED}`));
    };
  }

  run(task?: Task, signal?: AbortSignal, onProgress?: OnProgress): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.worker.postMessage(task && this.orderOf(task));
      this.inHand = { resolve, reject, onProgress };
      signal?.addEventListener("abort", () => this.end(new WorkerLost("it was stopped")));
    });
  }

  end(reason: Error): void {
    this.ended ??= reason;
    this.worker.terminate();
    this.inHand?.reject(this.ended);
    this.inHand = undefined;
  }

  private orderOf({ draft, tuning, ...rest }: Task): Order {
    for (const job of this.sent.keys()) if (!rest.openJobs.includes(job)) this.sent.delete(job);
    const hasTuning = this.sent.get(rest.job);
    this.sent.set(rest.job, tuning !== undefined);
    return { ...rest, ...(hasTuning === undefined && { draft }), ...(!hasTuning && { tuning }) };
  }
}

class WebWorkers implements ThreadSet {
  failure: Error | undefined;
  private readonly workers: WebWorker[];

  constructor(size: number) {
    this.workers = Array.from({ length: size }, () => this.start());
  }

  run(task?: Task, signal?: AbortSignal, onProgress?: OnProgress): Promise<Reply> {
    if (this.failure) return Promise.reject(this.failure);
    const alive = this.workers.findIndex(({ inHand, ended }) => !inHand && !ended);
    const k = alive >= 0 ? alive : this.workers.findIndex(({ ended }) => ended);
    if (alive < 0) this.workers[k] = this.start();
    return this.workers[k].run(task, signal, onProgress);
  }

  stop(): Promise<void> {
    this.fail(new WorkerLost("the workers were stopped"));
    return Promise.resolve();
  }

  private start(): WebWorker {
    return new WebWorker((error) => this.fail(error));
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const worker of this.workers) worker.end(this.failure);
  }
}

export const browserPlatform: Platform = {
  cores: () => navigator.hardwareConcurrency ?? 1,
  start: (size) => new WebWorkers(size),
  pack: (data) => structuredClone(data),
  unpack: (packed) => packed,
};

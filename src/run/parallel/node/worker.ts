import { getHeapStatistics } from "node:v8";
import { parentPort } from "node:worker_threads";
import type { Reply, Task } from "../platform.js";
import { taskRunner } from "../taskRunner.js";
import { sharedPacking } from "./bytes.js";

export interface Progress {
  readonly job: number;
  readonly fraction: number;
}

const run = taskRunner(sharedPacking, (job, fraction) => parentPort?.postMessage({ job, fraction } satisfies Progress));

/** What piscina calls on each thread. */
export function runTask(task: Task | undefined): Reply {
  const reply = run(task);
  const { total_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return { ...reply, bytesHeld: heap + buffers };
}

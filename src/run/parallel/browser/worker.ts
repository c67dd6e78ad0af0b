import { failureOf } from "../../shards/failure.js";
import type { Reply, Task } from "../platform.js";
import { taskRunner } from "../taskRunner.js";

type Input = Pick<Task, "draft" | "tuning">;

/** A message is a copy, so a job's draft and tuning each come only with the first task that needs them. */
export type Order = (Omit<Task, keyof Input> & Partial<Input>) | undefined;

/** A number is the progress of the task in hand. */
export type Answer = Reply | number;

const scope = globalThis as unknown as {
  onmessage: (event: { readonly data: Order | null }) => void;
  postMessage(answer: Answer): void;
};

const run = taskRunner({ pack: (data) => data, unpack: (data) => data }, (_, fraction) => scope.postMessage(fraction));
const inputs = new Map<number, Input>();

function taskOf(order: NonNullable<Order>): Task {
  for (const job of inputs.keys()) if (!order.openJobs.includes(job)) inputs.delete(job);
  const known = inputs.get(order.job);
  const input = { draft: order.draft ?? known?.draft, tuning: order.tuning ?? known?.tuning } as Input;
  inputs.set(order.job, input);
  return { ...order, ...input };
}

scope.onmessage = ({ data }) => {
  try {
    scope.postMessage(run(data ? taskOf(data) : undefined));
  } catch (error) {
    scope.postMessage({ failure: failureOf(error) });
  }
};

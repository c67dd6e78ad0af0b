import { tuned } from "../../foundation/blocks/runner.js";
import { simulationNamed, type Simulations } from "../shards/catalogue.js";
import { type Failure, failureOf } from "../shards/failure.js";
import { type BlockRange, runRange } from "../shards/shards.js";
import { planFrom, type Tuning, tuningOf } from "../shards/tuning.js";
import { pack, unpack } from "./bytes.js";

/** Its bytes are shared, so they are not copied for each task, and are read only by a thread that has not seen the job. */
export interface Task {
  readonly job: string;
  readonly simulation: keyof Simulations;
  readonly draft: Uint8Array;
  readonly tuning?: Uint8Array;
  /** One byte, which turns to 1. */
  readonly ended: Uint8Array;
  /** Without it, the task is to tune. */
  readonly range?: BlockRange;
}

export type Reply = { readonly value: unknown } | { readonly failure: Failure };

interface Prepared {
  readonly ended: Uint8Array;
  readonly bytes: number;
  run(range: BlockRange): unknown[];
}

const prepared = new Map<string, Prepared>();

/** A prepared book can be large. A thread keeps a few whatever their size, and many while their plans are small. */
const [FEW, MANY, MANY_BYTES] = [4, 64, 2 ** 27];

/** Jobs take turns, so the one to drop is the newest: dropping the oldest would have each prepared at every turn. */
function makeRoom(): void {
  const bytes = [...prepared.values()].reduce((total, each) => total + each.bytes, 0);
  if (prepared.size >= (bytes > MANY_BYTES ? FEW : MANY)) prepared.delete([...prepared.keys()][prepared.size - 1]);
}

function stopIf(ended: Uint8Array): void {
  if (Atomics.load(ended, 0)) throw new Error("The run has ended.");
}

function prepare({ job, simulation, draft, tuning, ended }: Task): Prepared {
  makeRoom();
  const plan = planFrom(unpack(draft.slice()) as object, tuning && (unpack(tuning.slice()) as Tuning));
  const runner = simulationNamed(simulation).prepare(plan);
  const stoppable: typeof runner = (...block) => {
    stopIf(ended);
    return runner(...block);
  };
  const run = (range: BlockRange): unknown[] => runRange(plan, stoppable, range);
  const made = { ended, bytes: draft.length + (tuning?.length ?? 0), run };
  prepared.set(job, made);
  return made;
}

function perform(task: Task): unknown {
  for (const [job, { ended }] of prepared) if (Atomics.load(ended, 0)) prepared.delete(job);
  stopIf(task.ended);
  if (task.range) return (prepared.get(task.job) ?? prepare(task)).run(task.range);
  const draft = unpack(task.draft.slice()) as object;
  return pack(tuningOf(draft, tuned(simulationNamed(task.simulation), draft)));
}

/** What each thread runs. It never throws, so a task that is rejected means a thread that has died. */
export function runTask(task: Task | undefined): Reply {
  try {
    return { value: task && perform(task) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

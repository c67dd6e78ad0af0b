import { tuned } from "../../foundation/blocks/runner.js";
import { stepsOf } from "../shards/catalogue.js";
import { failureOf } from "../shards/failure.js";
import { type BlockRange, runRange } from "../shards/shards.js";
import { planFrom, type Tuning, tuningOf } from "../shards/tuning.js";
import type { Packed, Packing, Reply, Task } from "./platform.js";

interface Prepared {
  readonly bytes: number;
  run(range: BlockRange): unknown[];
}

/** A prepared book can be large. A thread keeps a few whatever their size, and many while their plans are small. */
const [FEW, MANY, MANY_BYTES] = [4, 64, 2 ** 27];

const sizeOf = (packed?: Packed): number => (ArrayBuffer.isView(packed) ? packed.byteLength : 0);

/** What each thread does with a task. It never throws, so a task that is rejected means a thread that has died. */
export function taskRunner(packing: Packing, report: (job: number, fraction: number) => void): (task?: Task) => Reply {
  const prepared = new Map<number, Prepared>();

  /** Jobs take turns, so the one to drop is the newest: dropping the oldest would have each prepared at every turn. */
  const makeRoom = (): void => {
    const bytes = [...prepared.values()].reduce((total, each) => total + each.bytes, 0);
    if (prepared.size >= (bytes > MANY_BYTES ? FEW : MANY)) prepared.delete([...prepared.keys()][prepared.size - 1]);
  };

  const prepare = ({ job, name, draft, tuning }: Task): Prepared => {
    makeRoom();
    const plan = planFrom(packing.unpack(draft) as object, tuning && (packing.unpack(tuning) as Tuning));
    const runner = stepsOf(name).prepare(plan, (fraction) => report(job, fraction));
    const made = { bytes: sizeOf(draft) + sizeOf(tuning), run: (range: BlockRange) => runRange(plan, runner, range) };
    prepared.set(job, made);
    return made;
  };

  const perform = (task: Task): Reply => {
    for (const job of prepared.keys()) if (!task.openJobs.includes(job)) prepared.delete(job);
    if (task.range === undefined) {
      const draft = packing.unpack(task.draft) as object;
      return { value: packing.pack(tuningOf(draft, tuned(stepsOf(task.name), draft))) };
    }
    const job = prepared.get(task.job) ?? prepare(task);
    const started = performance.now();
    return { value: job.run(task.range), milliseconds: performance.now() - started };
  };

  return (task) => {
    try {
      return task ? perform(task) : {};
    } catch (error) {
      return { failure: failureOf(error) };
    }
  };
}

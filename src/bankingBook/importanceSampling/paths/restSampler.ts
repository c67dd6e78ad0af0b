import type { FactorModel } from "../../../parts/copula/factorModel.js";
import { multiplyRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { listAt } from "../../../foundation/numerics/vectors.js";
import { lossTotaller } from "../../portfolio/paths.js";
import type { DefaultSampler } from "../../../engine/sampler/defaultSampler.js";
import { type FactorBatch, standaloneBatch } from "../../../engine/sampler/factorBatch.js";
import { createSampler } from "../../../engine/sampler/sampler.js";
import { onePeriod } from "../../../engine/sampler/thresholds.js";
import type { Subject } from "../subject.js";

/** The fast sampler of the borrowers that are not twisted, and the sum of their losses. */
export interface RestSampler {
  readonly sampler: DefaultSampler;
  readonly total: ReturnType<typeof lossTotaller>;
}

/** What drawing shifted factors needs of a batch. */
export type Batch = Pick<FactorBatch, "size" | "current" | "factors" | "drivers" | "advance" | "fill" | "mix">;

/** Up to this many entries in the drivers, a kernel saves less on a run than it costs to start. */
const FEW_ENTRIES = 64;

/** The factors of a book that has no other use for the fast sampler. */
export function batchAlone(model: FactorModel): Batch {
  if (model.drivers.value.length > FEW_ENTRIES) return standaloneBatch(model);
  const [factors, drivers] = [new Float64Array(model.drivers.width), new Float64Array(model.drivers.height)];
  return {
    size: 1,
    current: 0,
    factors: [factors],
    drivers: [drivers],
    advance: () => false,
    fill(draws) {
      for (let j = 0; j < factors.length; j++) factors[j] = draws.normal();
    },
    mix: () => void multiplyRows(model.drivers, factors, drivers),
  };
}

const latest = /* @__PURE__ */ new WeakMap<Subject, RestSampler & { readonly key: string }>();

/**
 * Laying one out costs as much as hundreds of paths, so the pilots and the run share it while they leave out the same
 * borrowers. It carries nothing from one stream of draws to the next, but two users must not take turns within a block.
 */
export function samplerOfRest(subject: Subject, leftOut: readonly number[]): RestSampler {
  const [key, known] = [String(leftOut), latest.get(subject)];
  if (known?.key === key) return known;
  const { book, borrowers } = subject;
  const threshold = book.threshold.slice();
  for (const b of leftOut) for (const row of listAt(borrowers, b)) threshold[row] = -Infinity;
  const sampler = createSampler(book.model, onePeriod(threshold));
  const made = { key, sampler, total: lossTotaller(book, sampler) };
  latest.set(subject, made);
  return made;
}

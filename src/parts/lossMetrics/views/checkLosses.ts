import {
  checkLength,
  checkNumber,
  checkNumbers,
  checkObject,
  FRACTION,
  isList,
  isObject,
  refuse,
  relisted,
  type Rule,
  wholeNumber,
} from "../../../foundation/validation/checks.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { checkLogWeights, checkProbabilities, type LossDistribution, type SampledLosses } from "../distribution.js";
import { checkEnds } from "./tranche.js";

export const LOSS: Rule = { allows: (x) => Math.abs(x) <= 1e60, description: "a finite number, of size up to 1e60" };

function checkAmounts(losses: Numbers, field: string): void {
  // The general check costs five times this loop, which shows at 10^8 paths.
  let passed = 0;
  if (losses instanceof Float64Array) while (passed < losses.length && Math.abs(losses[passed]) <= 1e60) passed++;
  if (passed === 0 || passed < losses.length) checkNumbers(losses, LOSS, field);
}

/**
 * A copy by `structuredClone` or `postMessage` has lost its way of writing JSON. Its lists then come back as objects,
 * and its infinities as null.
 */
export function revived<T extends LossDistribution | Numbers>(input: T): T {
  if (!isObject(input) || !("kind" in input)) return relisted(input) as T;
  const copy: Record<string, unknown> = { ...input };
  for (const key of ["losses", "logWeights", "probabilities", "rounding"])
    if (key in copy) copy[key] = relisted(copy[key]);
  if (copy.maximumLoss === null) copy.maximumLoss = Infinity;
  if (Array.isArray(copy.logWeights))
    copy.logWeights = copy.logWeights.map((x: unknown) => (x === null ? -Infinity : x));
  return copy as T;
}

/** Validates what VaR needs of a distribution. A plain list of losses becomes equally likely paths. */
export function checkLosses(given: LossDistribution | Numbers, field = "losses"): LossDistribution {
  const read = revived(given);
  const input = isList(read) ? ({ kind: "sampled", losses: read } as SampledLosses) : read;
  if (!["sampled", "weighted", "exact"].includes(input?.kind))
    refuse(
      field,
      "a LossDistribution or a list of numbers",
      input,
      isObject(input) && "losses" in input ? "Pass its .losses." : "",
    );
  const { losses } = input;
  checkAmounts(losses, input === read ? `${field}.losses` : field);
  if (input.tranche !== undefined) {
    checkObject(input.tranche, `${field}.tranche`);
    checkEnds(input.tranche, `${field}.tranche.`);
  }
  if (input.kind === "exact") {
    checkProbabilities(input.probabilities, losses.length, `${field}.probabilities`);
    for (const key of ["tolerance", "leastLossProbability", "smallestTail"] as const)
      checkNumber(input[key] ?? 0, FRACTION, `${field}.${key}`);
    if (input.rounding !== undefined) {
      checkAmounts(input.rounding, `${field}.rounding`);
      checkLength(input.rounding, losses.length, `${field}.rounding`, "losses");
    }
    const fall = losses.findIndex((loss, i) => loss < losses[i - 1]);
    if (fall >= 0) refuse(`${field}.losses[${fall}]`, "at least the loss before it", losses[fall]);
    if (!input.tranche?.pool) return input;
    const pool = checkLosses(input.tranche.pool, `${field}.tranche.pool`);
    if (pool.kind !== "exact") refuse(`${field}.tranche.pool.kind`, '"exact"', pool.kind);
    return { ...input, tranche: { ...input.tranche, pool } };
  }
  for (const key of ["maximumLoss", "minimumLoss", "baseLoss"] as const)
    if (input[key] !== undefined && !(key === "maximumLoss" && input[key] === Infinity))
      checkNumber(input[key], LOSS, `${field}.${key}`);
  if (input.kind === "weighted") {
    checkLength(
      checkLogWeights(input.logWeights, `${field}.logWeights`),
      losses.length,
      `${field}.logWeights`,
      "losses",
    );
    checkNumber(input.strata, wholeNumber(1, losses.length), `${field}.strata`);
  }
  return input;
}

import { checkNumber, FRACTION, isList, refuse } from "../../../foundation/validation/checks.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { LossDistribution, SampledLosses, WeightedLosses } from "../distribution.js";
import { type Estimate, estimate, Z95 } from "../estimate.js";
import { checkLosses, LOSS } from "./checkLosses.js";
import { exactVar, exactView } from "./exactView.js";
import { sampledVar, sampledView } from "./sampledView.js";
import type { View } from "./view.js";
import { weighed, weightedVar, weightedView } from "./weightedView.js";

/** Validates all that the measures need of a distribution or a plain list of losses. */
export function checkWholeLosses(given: LossDistribution | Numbers, field = "losses"): LossDistribution {
  const input = checkLosses(given, field);
  if (input.kind === "exact") return input;
  for (const key of ["unseen", "singleLosses"] as const) {
    const list = input[key] ?? [];
    if (!isList(list)) refuse(`${field}.${key}`, "a list", list);
    list.forEach((each, k) => {
      checkNumber(each?.loss, LOSS, `${field}.${key}[${k}].loss`);
      checkNumber(each.probability, FRACTION, `${field}.${key}[${k}].probability`);
    });
  }
  return input;
}

/** Validates a distribution or a plain list of losses, and opens it for measuring. */
export function viewOf(given: LossDistribution | Numbers, field = "losses"): View {
  const input = checkWholeLosses(given, field);
  if (input.kind === "exact") return exactView(input);
  return allowingFor(input, input.kind === "sampled" ? sampledView(input) : weightedView(input));
}

/** The view's `quantile`, for a bundle that has no use for the other measures. */
export function varOf(given: LossDistribution | Numbers, level: number): Estimate {
  const input = checkLosses(given);
  if (input.kind === "exact") return exactVar(input, level);
  return input.kind === "sampled" ? sampledVar(input, level) : weightedVar(weighed(input), level);
}

/**
 * The same view, with means whose errors also cover the losses that may have been missed. The paths fall short of one by
 * its Poisson noise, but never by more than all of it. A loss below the usual one may have been missed altogether.
 */
function allowingFor(
  { unseen, minimumLoss = 0, baseLoss = minimumLoss }: SampledLosses | WeightedLosses,
  view: View,
): View {
  if (!unseen?.length) return view;
  return {
    ...view,
    mean(f, base) {
      const { value, standardError, interval } = view.mean(f, base);
      let [missed, variance, below] = [0, 0, 0];
      for (const { loss, probability } of unseen) {
        const low = loss < baseLoss;
        const change = probability * (f(loss) - (low ? f(baseLoss) : Math.min(f(minimumLoss), f(baseLoss))));
        const hits = low ? 0 : probability * view.losses.length;
        if (change < 0) below -= low ? change : 0;
        else if (hits < 1) missed += change;
        else variance += change ** 2 / hits;
      }
      const above = Math.hypot(interval[1] - value, Z95 * Math.sqrt(variance)) + missed;
      const error = Math.hypot(Math.max(standardError, Math.sqrt(variance)), missed + below);
      return estimate(value, error, interval[0] - below, value + above);
    },
  };
}

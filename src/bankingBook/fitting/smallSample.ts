import { Z95 } from "../../parts/lossMetrics/estimate.js";
import { chiScale } from "../../foundation/numerics/special/chiScale.js";
import { studentQuantile } from "../../foundation/numerics/special/student.js";

// Both fits come down to the mean and the deviation of a few normal draws, for which exact intervals are known.

/** The 97.5% and 2.5% points of the fitted deviation of `count` normal draws over the true one. */
export function deviationRatios(count: number): number[] {
  return [Z95, -Z95].map((score) => chiScale(score, count - 1) * Math.sqrt((count - 1) / count));
}

/** The half-width of the 95% interval for their mean, in the standard errors of a maximum-likelihood fit. */
export function meanReach(count: number): number {
  return studentQuantile(0.975, count - 1) * Math.sqrt(count / (count - 1));
}

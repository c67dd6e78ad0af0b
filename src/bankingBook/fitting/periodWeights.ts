import { norm } from "../../foundation/numerics/vectors.js";

/**
 * What periods of unlike sizes say together. A period's default rate, as a normal score, has a variance of its binomial
 * noise plus the odds of the correlation, and its weight is the inverse of that. With W the diagonal of the weights w,
 * P = W - w w' / sum(w) is what is left of them once the mean has been fitted.
 */
export interface PeriodWeights {
  /** The information on the mean score. */
  readonly total: number;
  /** The root of the trace of P^2, which is in proportion to that of the information on the odds. */
  readonly onOdds: number;
  /** The weight of the periods that say most about the odds: the trace of P^2 over that of P. */
  readonly typical: number;
  /** Satterthwaite's degrees of freedom for the odds: one less than the periods, if they are equal. */
  readonly degrees: number;
}

export function periodWeights(noises: Float64Array, odds: number): PeriodWeights {
  // The sums over pairs are kept running, since their closed forms cancel when one weight dwarfs the rest.
  const weights = noises.map((noise) => 1 / (noise + odds));
  let [total, squares, pairs, squaredPairs] = [0, 0, 0, 0];
  for (const weight of weights) {
    pairs += weight * total;
    squaredPairs += weight * weight * squares;
    total += weight;
    squares += weight * weight;
  }
  const diagonal = norm(weights.map((weight) => weight * (total - weight)));
  const onOdds = Math.sqrt(diagonal * diagonal + 2 * squaredPairs) / total;
  const trace = (2 * pairs) / total;
  return { total, onOdds, typical: (onOdds * onOdds) / trace, degrees: Math.max(1, (trace / onOdds) ** 2) };
}

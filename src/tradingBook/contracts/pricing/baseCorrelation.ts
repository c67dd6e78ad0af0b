import { formatNumber } from "../../../foundation/display/format.js";
import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import { checkLength, checkNumbers, FRACTION, refuse } from "../../../foundation/validation/checks.js";
import { checkKeysOf } from "../../../foundation/validation/keys.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { PoolLegs } from "../pool/poolPricer.js";

/**
 * The correlation at which to price each tranche that starts from 0. Between detachments it is linear, and beyond them
 * it is flat.
 */
export interface BaseCorrelation {
  /** Rising, as fractions of the pool's notional. */
  readonly detachments: Numbers;
  /** The asset correlation at each. */
  readonly correlations: Numbers;
}

export function checkBaseCorrelation(curve: BaseCorrelation, field: string): BaseCorrelation {
  checkKeysOf(curve, ["detachments", "correlations"], field);
  const [detachments, correlations] = (["detachments", "correlations"] as const).map((key) =>
    Array.from(checkNumbers(curve[key], FRACTION, `${field}.${key}`)),
  );
  checkLength(correlations, detachments.length, `${field}.correlations`, "its detachments");
  detachments.forEach((point, i) => {
    if (point <= detachments[i - 1])
      refuse(`${field}.detachments[${i}]`, `above the one before it, ${detachments[i - 1]}`, point);
  });
  return { detachments, correlations };
}

export function correlationAt({ detachments, correlations }: BaseCorrelation, point: number): number {
  const next = firstIndex(detachments.length, (i) => detachments[i] > point);
  if (next === 0 || next === detachments.length) return correlations[Math.max(0, next - 1)];
  const share = (point - detachments[next - 1]) / (detachments[next] - detachments[next - 1]);
  return correlations[next - 1] + share * (correlations[next] - correlations[next - 1]);
}

/**
 * A market's usual skew takes a senior tranche's expected loss a hair below 0 in its first months. So a fault counts from
 * a basis point of the notional, or from 1% of the expected loss if that is less, but never within rounding.
 */
const [OF_NOTIONAL, OF_LOSS, ROUNDING] = [1e-4, 0.01, 1e-10];

/** Says where base correlations give a tranche expected losses that no law of defaults can. */
export function arbitrageNotes({ times, expectedLosses }: PoolLegs, notional: number, tranche: string): string[] {
  const shares = expectedLosses.map((loss) => loss / notional);
  const at = (j: number): string =>
    `${formatNumber(100 * shares[j], 3)}% of its notional at ${formatNumber(times[j], 3)} years`;
  const [least, most] = extent(shares);
  const noticeable = Math.min(OF_NOTIONAL, OF_LOSS * Math.max(most, -least)) + ROUNDING;
  let [peak, from, to] = [0, 0, 0];
  shares.forEach((share, j) => {
    if (share > shares[peak]) peak = j;
    if (shares[peak] - share > shares[from] - shares[to]) [from, to] = [peak, j];
  });
  const negative = least < -noticeable;
  const falls = shares[from] - shares[to] > noticeable && (!negative || shares[from] > noticeable);
  return [
    negative && `a negative expected loss, which falls to ${at(shares.indexOf(least))}`,
    falls && `an expected loss that falls with time, from ${at(from)} to ${at(to)}`,
    most > 1 + noticeable && `an expected loss above its notional: ${at(shares.indexOf(most))}`,
  ].flatMap((fault) => (fault ? [`The base correlations give ${tranche} ${fault}. That allows an arbitrage.`] : []));
}

/** Terms below this share of the largest are left out; together they are below a double's precision. */
const NEGLIGIBLE = 1e-20;

/** Upward from the term for 0, which must not underflow. What is left goes to the cap, to an absolute 1e-13. */
function cappedTerms(
  trials: number,
  odds: number,
  firstTerm: number,
  out: Float64Array,
  cap: number,
): { first: number; count: number } {
  let term = firstTerm;
  let left = 1;
  for (let k = 0; k < cap; k++) {
    left -= out[k] = term;
    term *= ((trials - k) * odds) / (k + 1);
  }
  out[cap] = Math.max(0, left);
  return { first: 0, count: cap + 1 };
}

/**
 * Writes the binomial probabilities that matter into `out`, from index 0, and returns the count of successes at
 * which they start and how many there are. It works outward from the mode, so nothing underflows. `out` needs
 * {@link binomialRoom} entries. `failure` is 1 - `success`, given apart to keep its digits. The terms from `cap` on may be
 * returned as one.
 */
export function binomialTerms(
  trials: number,
  success: number,
  failure: number,
  out: Float64Array,
  cap = Infinity,
): { first: number; count: number } {
  if (cap < Math.min(trials, out.length)) {
    const logFirst = trials * Math.log(failure);
    if (logFirst > -600) return cappedTerms(trials, success / failure, Math.exp(logFirst), out, cap);
  }
  const mode = Math.min(trials, Math.floor((trials + 1) * success));
  const odds = success / failure;
  let first = mode;
  let term = 1;
  for (; first > 0 && term > NEGLIGIBLE; first--) {
    const below = (term * first) / ((trials - first + 1) * odds);
    if (below === 0) break;
    term = below;
  }
  let count = 0;
  let total = 0;
  for (let k = first; k <= trials && (k <= mode || term > NEGLIGIBLE); k++) {
    total += out[count++] = term;
    term *= ((trials - k) * odds) / (k + 1);
  }
  for (let i = 0, scale = 1 / total; i < count; i++) out[i] *= scale;
  return { first, count };
}

/** By Hoeffding's inequality the terms kept lie within 6 sqrt(trials) of the mode. */
export function binomialRoom(trials: number): number {
  return Math.min(trials + 1, Math.ceil(12 * Math.sqrt(trials)) + 4);
}

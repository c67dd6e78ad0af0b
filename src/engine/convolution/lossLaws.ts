import incompleteBeta from "@stdlib/math-base-special-betainc";
import { dot, pick, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { concentrationOf } from "../../parts/severity/severity.js";

/** A loss that takes a few values, rising. */
export interface Law {
  readonly values: Float64Array;
  readonly masses: Float64Array;
  /** For each random loss in the sum, its mean at each value. */
  readonly parts: readonly Float64Array[];
}

export const NO_LOSS: Law = {
  values: /* @__PURE__ */ Float64Array.of(0),
  masses: /* @__PURE__ */ Float64Array.of(1),
  parts: [],
};

export function momentsOf({ values, masses }: Pick<Law, "values" | "masses">): [mean: number, variance: number] {
  const mean = dot(values, masses);
  return [mean, masses.reduce((total, mass, k) => total + mass * (values[k] - mean) ** 2, 0)];
}

/** Bins that stand at their own means have lost the variance within them. This stretches them to have it again. */
function lawOfBins(masses: Float64Array, totals: Float64Array, parts: readonly Float64Array[], variance: number): Law {
  const kept = where(masses.length, (k) => masses[k] > 1e-14);
  const means = (sums: Float64Array): Float64Array => tabulate(kept.length, (j) => sums[kept[j]] / masses[kept[j]]);
  const whole = sum(pick(masses, kept));
  const law = { values: means(totals), masses: pick(masses, kept).map((mass) => mass / whole) };
  const [mean, found] = momentsOf(law);
  const stretch = Math.min(Math.sqrt(variance / found) || 1, mean / (mean - law.values[0]) || 1);
  let reached = 0;
  const stretched = (values: Float64Array): Float64Array => {
    const centre = dot(values, law.masses);
    return values.map((x) => centre + (found > 0 ? stretch : 1) * (x - centre));
  };
  // Rounding in the lightest bins must not put them out of order.
  return {
    values: stretched(law.values).map((x) => (reached = Math.max(reached, x))),
    masses: law.masses,
    parts: parts.map((sums) => stretched(means(sums))),
  };
}

/** A beta distribution on `points` points, with its own mean and variance. */
export function betaLaw(lgd: { readonly mean: number; readonly sd: number }, points: number): Law {
  const { mean, sd } = lgd;
  if (sd < 1e-5 * mean) return { values: Float64Array.of(mean), masses: NO_LOSS.masses, parts: [] };
  const [alpha, beta] = [mean, 1 - mean].map((share) => share * concentrationOf(lgd));
  const reach = sd * (1 + Math.log2(points));
  const [from, to] = [Math.max(0, mean - reach), Math.min(1, mean + reach)];
  const binned = (shape: number): Float64Array => {
    const below = tabulate(points + 1, (k) =>
      k === 0 ? 0 : k === points ? 1 : incompleteBeta(from + ((to - from) * k) / points, shape, beta),
    );
    return tabulate(points, (k) => below[k + 1] - below[k]);
  };
  const masses = binned(alpha);
  const edge = (k: number): number => (k === 0 ? 0 : k === points ? 1 : from + ((to - from) * k) / points);
  const totals = binned(alpha + 1).map((share, k) =>
    Math.min(edge(k + 1) * masses[k], Math.max(edge(k) * masses[k], share * mean)),
  );
  return lawOfBins(masses, totals, [], sd * sd);
}

/** The sum of a law and `scale` times a random share, on at most about `points` points. */
export function withShare(law: Law, share: Law, scale: number, points: number): Law {
  const own = share.values.map((x) => scale * x);
  if (law.values.length === 1)
    return {
      values: own.map((x) => x + law.values[0]),
      masses: share.masses,
      parts: [...law.parts.map(([part]) => own.map(() => part)), own],
    };
  const least = law.values[0] + own[0];
  const width = (law.values[law.values.length - 1] + own[own.length - 1] - least) / (points - 0.5);
  const [masses, totals, ...parts] = Array.from({ length: law.parts.length + 3 }, () => new Float64Array(points));
  law.values.forEach((x, j) => {
    for (let k = 0; k < own.length; k++) {
      const bin = Math.floor((x + own[k] - least) / width);
      const mass = law.masses[j] * share.masses[k];
      masses[bin] += mass;
      totals[bin] += mass * (x + own[k]);
      for (let r = 0; r < parts.length; r++) parts[r][bin] += mass * (r < law.parts.length ? law.parts[r][j] : own[k]);
    }
  });
  return lawOfBins(masses, totals, parts, momentsOf(law)[1] + scale * scale * momentsOf(share)[1]);
}

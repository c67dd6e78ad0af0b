import { panelRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { hazardOf, quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { tabulate } from "../../../foundation/numerics/vectors.js";

/** An event that needs the counterparty to default while its cumulative hazard rises from `from` by `rise`. */
export interface DefaultEvent {
  readonly probability: number;
  readonly from: number;
  readonly rise: number;
  /** In proportion to the event's probability, given a default at this fraction of the rise. It must be smooth. */
  readonly weight?: (fraction: number) => number;
}

/** The normal CDF is within 1e-13 of 0 or 1 beyond this. */
const REACH = 7.5;
/** The log of 1e13. A share of an event's probability that small is left out of the integral. */
const DEPTH = 30;

/** The latent value of a name that defaults at this cumulative hazard. Past 37, its density underflows. */
function latentAt(hazard: number): number {
  const latent = hazard < Math.LN2 ? normalQuantile(-Math.expm1(-hazard)) : -normalQuantile(Math.exp(-hazard));
  return Math.max(-37, Math.min(37, latent));
}

/**
 * The Gaussian copula of the counterparty's latent value X and the rank of a path at a date. The path is among the k
 * greatest of n if `correlation` X + sqrt(1 - `correlation`^2) e, for a standard normal e, is below the quantile of k / n.
 * So every path has probability 1 / n, and the default curve is kept, whatever the correlation.
 */
export class RankChances {
  /** The normal quantiles of 0, 1 / n and so on to 1. */
  private readonly cuts: Float64Array;

  constructor(private readonly paths: number) {
    this.cuts = tabulate(paths + 1, (k) => normalQuantile(k / paths));
  }

  /** Adds to each `chances[k]` the probability that the event happens and the path is among the k greatest. */
  add(chances: Float64Array, event: DefaultEvent, correlation: number): void {
    const { probability } = event;
    if (!(probability > 0)) return;
    if (correlation === 0) {
      for (let k = 1; k < chances.length; k++) chances[k] += (probability * k) / this.paths;
      return;
    }
    const [cuts, cdf, noise] = [this.cuts, quickNormalCdf(), Math.sqrt(1 - correlation * correlation)];
    const cutAbove = (score: number): number => firstIndex(chances.length, (k) => cuts[k] > score);
    // A node adds its whole weight to every k from some point on, and that is noted once, in `steps`.
    const [partial, steps] = [new Float64Array(chances.length), new Float64Array(chances.length + 1)];
    let total = 0;
    this.forEachNode(event, Math.abs(correlation), noise, (latent, weight) => {
      const centre = correlation * latent;
      const end = cutAbove(centre + REACH * noise);
      for (let k = cutAbove(centre - REACH * noise); k < end; k++)
        partial[k] += weight * cdf.at((cuts[k] - centre) / noise);
      steps[end] += weight;
      total += weight;
    });
    for (let k = 0, whole = 0; k < chances.length && total > 0; k++) {
      whole += steps[k];
      chances[k] += probability * ((partial[k] + whole) / total);
    }
  }

  /** Gauss-Legendre nodes in the latent value, with weights in proportion to the event's probability. */
  private forEachNode(
    { from, rise, weight }: DefaultEvent,
    size: number,
    noise: number,
    visit: (latent: number, weight: number) => void,
  ): void {
    const [low, high] = [Math.max(from, Math.min(1, rise) * Math.exp(-DEPTH)), from + Math.min(rise, DEPTH)].map(
      latentAt,
    );
    const weightAt = (latent: number): number =>
      normalDensity(latent) * (weight ? weight(Math.max(0, Math.min(1, (hazardOf(latent) - from) / rise))) : 1);
    if (!(high > low)) return visit(low, weight ? weight(0.5) : 1);
    const { nodes, weights } = panelRule([0, 1], 5);
    for (let left = low; left < high;) {
      // A panel follows the density, and also each rank's rise from 0 to 1 while it is within reach of one. With no noise,
      // panels end at the cuts. The least width is a few roundings, so that the loop moves on.
      const next = this.cuts[firstIndex(this.paths, (k) => this.cuts[k] > size * left - REACH * noise + 1e-13)];
      const clear = Math.max((next - REACH * noise) / size - left, noise / size, 1e-13);
      const right = Math.min(high, left + Math.min(clear, 2 / (2 + Math.abs(left))));
      for (let m = 0; m < nodes.length; m++) {
        const latent = left + (right - left) * nodes[m];
        visit(latent, (right - left) * weights[m] * weightAt(latent));
      }
      left = right;
    }
  }
}

import { shortfallOf } from "../../parts/lossMetrics/definitions.js";
import type { SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { justAbove } from "../../parts/lossMetrics/views/view.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import { tailQuantiles } from "../../parts/lossMetrics/views/weightedView.js";

/** Losses below `cuts[k]` have `weights[k]`, for the first such k, and others 0. The weights give a mean over the window. */
interface Edge {
  readonly cuts: readonly number[];
  readonly weights: readonly number[];
}

/** Which losses count, and how much. Losses here are less the sure loss. */
export interface Tail {
  /** Losses from `below` to `above` are VaR. That `tieShare` of them fills what those beyond it leave of the tail. */
  readonly below: number;
  readonly above: number;
  readonly tieShare: number;
  /** The window that stands for "at VaR". */
  readonly from: number;
  readonly to: number;
  /** Where VaR may be either of two lumps: 1 over the share of the window at its lowest loss, and at its highest. */
  readonly ends?: readonly [number, number];
  /** Where paths come in lumps: the losses over which the tail's edge moves from seed to seed. */
  readonly edge?: Edge;
  /** The weights of all the paths in the tail, and in the window. */
  readonly tailMass: number;
  readonly windowMass: number;
}

/** What contributions need to know of a run's losses. */
export interface TailPaths extends Tail {
  readonly valueAtRisk: Estimate;
  readonly expectedShortfall: Estimate;
  readonly window: readonly [number, number];
  /** True if many paths lose exactly VaR. The window is then only the losses that VaR may be. */
  readonly lumps: boolean;
  /** The weight of the paths that lose exactly VaR. */
  readonly tieMass: number;
  /** The sums of the squares of the paths' shares of the tail and of the window. */
  readonly tailSquares: number;
  readonly windowSquares: number;
  /**
   * From seed to seed the tail's edge moves by about the square root of its paths. Where paths come in lumps of equal
   * loss, those that cross it may all hold a row or all lack it. This, times the row's variance over `edge`, covers that.
   */
  readonly lumpiness: number;
  /**
   * On a coarse lattice a row's share can differ from one loss to the next, so that paths of equal loss are not separate
   * evidence of its share at VaR. This is then the size of a path's lump, by which the variance is multiplied.
   */
  readonly clustering: number;
}

/** How far a loss is in the worst 1 - level of outcomes (Acerbi and Tasche, 2002). */
export function inTail({ below, above, tieShare }: Tail, loss: number): number {
  return loss > above ? 1 : loss >= below ? tieShare : 0;
}

/** How far a loss is from the nearest one at which any of these weights changes. */
export function distanceToEdge({ from, to, below, above, edge }: Tail, loss: number): number {
  let least = Math.min(Math.abs(loss - from), Math.abs(loss - to), Math.max(0, below - loss, loss - above));
  if (edge) for (const cut of edge.cuts) least = Math.min(least, Math.abs(loss - cut));
  return Math.max(0, least - 1e-6 * (to - from));
}

export function inWindow({ from, to }: Tail, loss: number): boolean {
  return loss >= from && loss <= to;
}

/** For a loss in the window: its part in the difference between the means at the window's two ends. */
export function sideOf({ ends, from, to }: Tail, loss: number): number {
  const near = 1e-6 * (to - from);
  return !ends ? 0 : loss <= from + near ? -ends[0] : loss >= to - near ? ends[1] : 0;
}

/** For a loss in the window: its part in the mean over the tail's edge. */
export function atEdge({ cuts, weights }: Edge, loss: number): number {
  for (let k = 0; k < cuts.length; k++) if (loss < cuts[k]) return weights[k];
  return 0;
}

/** With this many paths at exactly VaR, the window is only the losses that VaR may be: often that one alone. */
const ENOUGH_TIES = 30;

/** A window with fewer lumps than this is coarse. */
const FEW_LUMPS = 30;

/** How many other paths share a path's loss, on average. A window of one loss is certain, and counts as none. */
function companyIn(losses: Float64Array): number {
  let [pairs, start] = [0, 0];
  losses.sort().forEach((x, j) => {
    if (x > justAbove(losses[start])) start = j;
    pairs += 2 * (j - start);
  });
  return start === 0 ? 0 : pairs / losses.length;
}

export function tailPathsOf(input: SampledLosses | WeightedLosses, level: number, sure: number): TailPaths {
  const { losses } = input;
  const view = viewOf(input);
  const valueAtRisk = view.quantile(level);
  const pathWeights = input.kind === "weighted" ? input.logWeights.map(Math.exp) : undefined;
  // Other quantiles need no interval, which for weighted paths is most of the work.
  const beyondOf = pathWeights && tailQuantiles(Float64Array.from(losses), pathWeights, losses.length);
  const quantile = (at: number): number => (beyondOf ? beyondOf(1 - at) : view.quantile(at).value);
  const [below, above] = [-justAbove(-valueAtRisk.value), justAbove(valueAtRisk.value)];
  /** The sums of the weights and of their squares, and the count, of the losses from `least` to `most`. */
  const within = (least: number, most: number): number[] => {
    let [mass, squares, count] = [0, 0, 0];
    for (let i = 0; i < losses.length; i++) {
      if (losses[i] < least || losses[i] > most) continue;
      const weight = pathWeights ? pathWeights[i] : 1;
      mass += weight;
      squares += weight * weight;
      count++;
    }
    return [mass, squares, count];
  };
  const [tieMass, tieSquares, ties] = within(below, above);

  // A window of probability either side of the level. Its width falls as paths^(-1/5), which balances bias and noise.
  const reach = Math.min(level, 1 - level) * Math.min(0.5, view.tailPaths(level, valueAtRisk.value) ** -0.2);
  const lumps = ties >= ENOUGH_TIES && Number.isFinite(valueAtRisk.standardError);
  const window = lumps ? valueAtRisk.interval : ([quantile(level - reach), quantile(level + reach)] as const);
  const [from, to] = [-justAbove(-window[0]), justAbove(window[1])];
  const [windowMass, windowSquares] = within(from, to);
  const [beyond, beyondSquares] = within(justAbove(above) + Number.MIN_VALUE, Infinity);
  const tailMass = view.tailShare(level) * losses.length;
  const tieShare = Math.max(0, tailMass - beyond) / (tieMass || 1);
  const tailSquares = (beyondSquares + tieShare * tieShare * tieSquares) / tailMass ** 2;
  const endOf = (loss: number): number => windowMass / (within(-justAbove(-loss), justAbove(loss))[0] || 1);
  const flat = window[1] <= justAbove(window[0]);
  const near = Float64Array.from(flat ? [] : losses.filter((x) => x >= from && x <= to));
  const company = companyIn(near);
  const lumpiness = tailSquares * Math.min(1, company * Math.sqrt(tailSquares));

  // Two standard errors of the tail's mass either side. A large lump at either end counts only as far as it lies within.
  const edgeOf = (): Pick<TailPaths, "edge" | "lumpiness"> => {
    const move = Math.min(2 * Math.sqrt(tailSquares), 0.9 * Math.min(1, level / (1 - level)));
    const [low, high] = [1 + move, 1 - move].map((share) =>
      Math.min(window[1], Math.max(window[0], quantile(1 - share * (1 - level)))),
    );
    const cuts = [-justAbove(-low), justAbove(low), -justAbove(-high), justAbove(high)].map((x, k) =>
      k % 2 ? justAbove(x) + Number.MIN_VALUE : x,
    );
    const reached = cuts.map((cut) => within(cut, Infinity)[0]);
    const inside = reached.map((mass) => Math.min((1 + move) * tailMass, Math.max((1 - move) * tailMass, mass)));
    const shares = inside.map((mass, k) => k && (inside[k - 1] - mass) / (inside[0] - inside[3] || 1));
    const weights = reached.map((mass, k) => k && (windowMass * shares[k]) / (reached[k - 1] - mass || 1));
    // The edge seldom leaves a lump that fills most of its range. Two equal lumps are the worst case.
    const crossing = high <= justAbove(low) ? 0 : Math.min(1, 2 * (1 - shares[1] ** 2 - shares[3] ** 2));
    return { edge: { cuts: cuts.map((cut) => cut - sure), weights }, lumpiness: lumpiness * crossing };
  };
  return {
    valueAtRisk,
    expectedShortfall: shortfallOf(view, level, valueAtRisk),
    window,
    below: below - sure,
    above: above - sure,
    from: from - sure,
    to: to - sure,
    ...(lumps && !flat && { ends: [endOf(window[0]), endOf(window[1])] }),
    lumps,
    tieMass,
    tieShare,
    tailMass,
    windowMass: windowMass || 1,
    tailSquares,
    windowSquares: windowSquares / (windowMass || 1) ** 2,
    lumpiness,
    clustering: !lumps && company * FEW_LUMPS > near.length ? 1 + company : 1,
    ...(lumpiness > 0 && edgeOf()),
  };
}

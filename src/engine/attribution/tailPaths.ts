import { GAP_REACH, shortfallOf } from "../../parts/lossMetrics/definitions.js";
import type { SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { oneMoreDefault } from "../../parts/lossMetrics/oneMoreDefault.js";
import { justAbove, justBelow, leastAbove } from "../../parts/lossMetrics/views/view.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import { tailQuantiles } from "../../parts/lossMetrics/views/weightedView.js";

/** Where a tail begins. Losses from `below` to `above` are VaR, and `tieShare` of them fills what those beyond it leave of the tail. */
interface Cut {
  readonly below: number;
  readonly above: number;
  readonly tieShare: number;
}

/** Which losses count, and how much. Losses here are less the sure loss. */
export interface Tail extends Cut {
  /** The window that stands for "at VaR". */
  readonly from: number;
  readonly to: number;
  /** Where VaR may be either of two lumps: 1 over the share of the window at its lowest loss, and at its highest. */
  readonly ends?: readonly [number, number];
  /** Where losses come in lumps or leave a gap: tails of about this size, and their weights in a second difference. */
  readonly nearby: readonly (Cut & { readonly weight: number })[];
  /** No loss below `lowest` counts, and all those above `highest` count alike. */
  readonly lowest: number;
  readonly highest: number;
  /** The weights of all the paths in the tail, and in the window. */
  readonly tailMass: number;
  readonly windowMass: number;
}

/** What contributions need to know of a run's losses. */
export interface TailPaths extends Tail {
  readonly valueAtRisk: Estimate;
  readonly expectedShortfall: Estimate;
  readonly window: readonly [number, number];
  /** What outcomes that no path met may add to ES. */
  readonly unmet: number;
  /** True if many paths lose exactly VaR. The window is then only the losses that VaR may be. */
  readonly lumps: boolean;
  /** The weight of the paths that lose exactly VaR. */
  readonly tieMass: number;
  /** The sums of the squares of the paths' shares of the tail and of the window. */
  readonly tailSquares: number;
  readonly windowSquares: number;

  /**
   * Where the tail's edge moves over several light lumps from seed to seed, each may hold a row or lack it, and a second difference
   * can miss that. This, times the variance of the row's loss in the window, covers it.
   */
  readonly lumpiness: number;
  /**
   * On a coarse lattice a row's share can differ from one loss to the next, so that paths of equal loss are not separate
   * evidence of its share at VaR. This is then the size of a path's lump, by which the variance is multiplied.
   */
  readonly clustering: number;
}

/** How far a loss is in the worst 1 - level of outcomes (Acerbi and Tasche, 2002). */
export function inTail({ below, above, tieShare }: Cut, loss: number): number {
  return loss > above ? 1 : loss >= below ? tieShare : 0;
}

function distanceToCut({ below, above }: Cut, loss: number): number {
  return Math.max(0, below - loss, loss - above);
}

/** How far a loss is from the nearest one at which any of these weights changes. */
export function distanceToEdge(tail: Tail, loss: number): number {
  const { from, to, nearby } = tail;
  let least = Math.min(Math.abs(loss - from), Math.abs(loss - to), distanceToCut(tail, loss));
  for (let k = 0; k < nearby.length; k++) least = Math.min(least, distanceToCut(nearby[k], loss));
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

/**
 * A loss's part in the second difference of a contribution with the size of the tail. That is far from 0 if the outcomes on the two
 * sides of VaR hold different rows. An error that is taken to first order then falls short by about as much.
 */
export function curvatureOf({ nearby }: Tail, loss: number): number {
  let total = 0;
  for (let k = 0; k < nearby.length; k++) total += nearby[k].weight * inTail(nearby[k], loss);
  return total;
}

/** The steps of that difference, against the furthest that the tail's size may be off. The shorter one is that of a 95% interval. */
const STEPS = [-1, -0.6, 0.6, 1];
/** A lump is too light to matter below this share of the error of the tail's size. */
const LIGHT = 0.05;
/** There is a gap in the losses if VaR would move this many times as far one way as the other. */
const UNEVEN = 4;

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

/** A cut with the weights of the paths beyond it and at it. */
type WeighedCut = Cut & Record<"beyond" | "tieMass", number>;

/**
 * The tails from which {@link curvatureOf} is taken, up to `move` either side of the run's own. A smooth tail needs none. `cutAt` gives
 * the tail of a given weight.
 */
function nearbyTails(own: WeighedCut, move: number, hasLumps: boolean, cutAt: (mass: number) => Cut): Tail["nearby"] {
  // A light lump at VaR counts whole. Were it cut in half, its two halves would cancel.
  const tieShare = own.tieMass < 2 * move ? Math.round(own.tieShare) : own.tieShare;
  const cuts = STEPS.map((step) => cutAt(own.beyond + tieShare * own.tieMass + step * move));
  const [up, down] = [cuts[0].below - own.above, own.below - cuts[STEPS.length - 1].above];
  const [less, more] = [Math.min(up, down), Math.max(up, down)];
  if (!(more > 0 && (hasLumps || more > UNEVEN * less))) return [];
  return [{ ...own, tieShare, weight: -2 }, ...cuts.map((cut) => ({ ...cut, weight: 2 / STEPS.length }))];
}

export function tailPathsOf(input: SampledLosses | WeightedLosses, level: number, sure: number): TailPaths {
  const { losses } = input;
  const view = viewOf(input);
  const valueAtRisk = view.quantile(level);
  const pathWeights = input.kind === "weighted" ? input.logWeights.map(Math.exp) : undefined;
  // Other quantiles need no interval, which for weighted paths is most of the work.
  const beyondOf = pathWeights && tailQuantiles(Float64Array.from(losses), pathWeights, losses.length);
  const quantile = (at: number): number => (beyondOf ? beyondOf(1 - at) : view.quantile(at).value);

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
  const tailMass = view.tailShare(level) * losses.length;
  const cutAt = (loss: number, mass: number): WeighedCut & Record<"ties" | "squares", number> => {
    const [below, above] = [justBelow(loss), justAbove(loss)];
    const [tieMass, tieSquares, ties] = within(below, above);
    const [beyond, beyondSquares] = within(leastAbove(above), Infinity);
    const tieShare = Math.max(0, mass - beyond) / (tieMass || 1);
    const squares = beyondSquares + tieShare * tieShare * tieSquares;
    return { below: below - sure, above: above - sure, tieShare, beyond, tieMass, ties, squares };
  };
  const { ties, squares, ...cut } = cutAt(valueAtRisk.value, tailMass);
  const tailSquares = squares / tailMass ** 2;

  // A window of probability either side of the level. Its width falls as paths^(-1/5), which balances bias and noise.
  const reach = Math.min(level, 1 - level) * Math.min(0.5, view.tailPaths(level, valueAtRisk.value) ** -0.2);
  const lumps = ties >= ENOUGH_TIES && Number.isFinite(valueAtRisk.standardError);
  const window = lumps ? valueAtRisk.interval : ([quantile(level - reach), quantile(level + reach)] as const);
  const [from, to] = [justBelow(window[0]), justAbove(window[1])];
  const [windowMass, windowSquares] = within(from, to);
  const endOf = (loss: number): number => windowMass / (within(justBelow(loss), justAbove(loss))[0] || 1);
  const flat = window[1] <= justAbove(window[0]);
  const near = Float64Array.from(flat ? [] : losses.filter((x) => x >= from && x <= to));
  const company = companyIn(near);
  const error = Math.sqrt(tailSquares);
  const move = Math.min(GAP_REACH * error, 0.45 * Math.min(1, level / (1 - level))) * tailMass;
  // A name that is wider than the window can fill one part of it, and be absent from the next.
  const hasLargeName = (input.singleLosses?.[0]?.loss ?? 0) > to - from;
  const nearby = nearbyTails(cut, move, lumps || hasLargeName || company * error > LIGHT, (mass) =>
    cutAt(quantile(1 - mass / losses.length), mass),
  );
  return {
    ...cut,
    valueAtRisk,
    expectedShortfall: shortfallOf(view, level, valueAtRisk),
    window,
    from: from - sure,
    to: to - sure,
    nearby,
    lowest: Math.min(from - sure, ...nearby.map(({ below }) => below)),
    highest: Math.max(to - sure, ...nearby.map(({ above }) => above)),
    unmet: oneMoreDefault(view, valueAtRisk.value, level).shortfall,
    ...(lumps && !flat && { ends: [endOf(window[0]), endOf(window[1])] }),
    lumps,
    tailMass,
    windowMass: windowMass || 1,
    tailSquares,
    windowSquares: windowSquares / (windowMass || 1) ** 2,
    lumpiness: cut.tieMass < move ? tailSquares * Math.min(1, company * error) : 0,
    clustering: !lumps && company * FEW_LUMPS > near.length ? 1 + company : 1,
  };
}

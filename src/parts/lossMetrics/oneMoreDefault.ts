import type { SingleLoss } from "./distribution.js";
import { type Estimate, estimate, UNSEEN } from "./estimate.js";
import type { View } from "./views/view.js";

/** An outcome in the tail that a run cannot rule out. */
export interface UnmetOutcome {
  /** Its probability, over that of the tail. */
  readonly share: number;
  /** What it would add to expected shortfall. */
  readonly shortfall: number;
}

/** A loss counts as part of VaR if it is no more than this times what is left of it, as other names may have gained. */
const FITS = 1.25;

/**
 * In a book of a few large names, all the paths of the tail can be alike while a rarer outcome lies far beyond them: the same
 * defaults and one more. This is the one such outcome that could add most to ES.
 *
 * The largest losses that fit into VaR are taken to be in it already. In a granular book they all do, and nothing is left.
 */
export function oneMoreDefault(
  view: Pick<View, "singleLosses" | "minimumLoss" | "maximumLoss" | "pathMass">,
  valueAtRisk: number,
  level: number,
): UnmetOutcome {
  const { singleLosses = [], minimumLoss = 0, maximumLoss = Infinity } = view;
  const beyond: SingleLoss[] = [];
  let left = valueAtRisk - Math.max(0, minimumLoss);
  for (const each of singleLosses)
    if (each.loss > FITS * left) beyond.push(each);
    else left -= each.loss;
  const most = beyond.length > 0 ? UNSEEN * view.pathMass(level, valueAtRisk) : 0;
  return beyond.reduce(
    (worst, { loss, probability }) => {
      const share = Math.min(1, Math.min(probability, most) / (1 - level));
      const shortfall = share * Math.min(loss, maximumLoss - valueAtRisk);
      return shortfall > worst.shortfall ? { share, shortfall } : worst;
    },
    { share: 0, shortfall: 0 },
  );
}

/** A figure whose error allows for outcomes that no path met, which could lower it by `below` or raise it by `above`. */
export function allowingUnmet(figure: Estimate, below: number, above: number): Estimate {
  if (below + above === 0) return figure;
  const { value, standardError, interval } = figure;
  const error = Math.hypot(standardError, Math.max(below, above) / UNSEEN);
  const [low, high] = [Math.hypot(value - interval[0], below), Math.hypot(interval[1] - value, above)];
  return estimate(value, error, below > 0 ? value - low : interval[0], above > 0 ? value + high : interval[1]);
}

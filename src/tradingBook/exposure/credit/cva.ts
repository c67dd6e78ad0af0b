import { displayedAsTable, type Rows } from "../../../foundation/display/table.js";
import { checkNumber, checkOptional, refuse, SIGNED_FRACTION } from "../../../foundation/validation/checks.js";
import type { WithOwnFields } from "../../../foundation/validation/types.js";
import { type Estimate, estimate, estimateRows } from "../../../parts/lossMetrics/estimate.js";
import { pathCount, valuesAt } from "../cube.js";
import { Adjustment, rankedSides } from "./adjustment.js";
import { stretchesOf } from "./defaultEvents.js";
import { RankChances } from "./rankChances.js";
import {
  checkCubeTerms,
  type CheckedParty,
  checkParty,
  type CubeTerms,
  type CvaRangeOptions,
  type Party,
  stepProbabilities,
} from "./terms.js";

/** The options of {@link cva}. */
export interface CvaOptions extends CvaRangeOptions {
  /** Ourselves, for DVA. Our default is independent of the counterparty's and of the values. */
  readonly self?: WithOwnFields<Party>;
  /**
   * If true, a default counts only if the other party is still alive, which needs `self`. The default is false: CVA
   * ignores our own earlier default, and DVA the counterparty's.
   */
  readonly firstToDefault?: boolean;
  /**
   * The Gaussian correlation, from -1 to 1, between an early default of the counterparty and a high rank of the value at
   * each date. Above 0, exposure is high when it defaults. The default is 0.
   */
  readonly wrongWay?: number;
}

/** What the two parties' defaults are worth today, as amounts of 0 or more. It logs as a table. */
export interface ValueAdjustments {
  /** The expected discounted loss to us from the counterparty's default. */
  readonly cva: Estimate;
  /** That to the counterparty from ours. It is 0 without `self`. */
  readonly dva: Estimate;
  /** What the paths are too few for. It is absent if there is nothing. */
  readonly notes?: string[];
}

interface Terms extends CubeTerms {
  readonly self?: CheckedParty;
  readonly firstToDefault?: boolean;
}

/** CVA and DVA at each of some correlations, which share the sorting of each date. */
export function adjustmentsAt(
  { cube, counterparty, factors, self, firstToDefault }: Terms,
  correlations: readonly number[],
  onProgress?: (fraction: number) => void,
): { cva: Adjustment; dva: Adjustment }[] {
  const [{ times }, n, { hazards }] = [cube, cube.values.length, counterparty];
  const copula = new RankChances(n);
  const [theirPds, ourPds] = [counterparty, self].map((party) => (party ? stepProbabilities(party, times) : []));
  const hazardAtEnd = hazards.integral(times[times.length - 1]);
  const results = correlations.map((wrongWay) => {
    // The chances that the counterparty outlives the time in hand, with the path among the k least.
    const outlives = new Float64Array(firstToDefault ? n + 1 : 0);
    copula.add(outlives, { from: hazardAtEnd, rise: Infinity, probability: Math.exp(-hazardAtEnd) }, -wrongWay);
    return { wrongWay, outlives, cva: new Adjustment(n), dva: new Adjustment(n) };
  });

  // From the last date back, so that `outlives` only ever grows, and loses no digits.
  for (let j = times.length - 1; j >= 0; j--) {
    const [start, sides] = [times[j - 1] ?? 0, rankedSides(valuesAt(cube, j))];
    const stretches =
      self && firstToDefault ? stretchesOf(hazards, self.hazards, start, times[j]).reverse() : undefined;
    for (const { wrongWay, outlives, cva, dva } of results) {
      const [theirs, ours] = sides.map(({ owing }) => new Float64Array(Math.min(n, owing + 1) + 1));
      for (const stretch of stretches ?? []) {
        copula.add(theirs, stretch.theirsFirst, wrongWay);
        copula.add(ours, stretch.oursThenTheirs, -wrongWay);
        for (let k = 0; k < ours.length; k++) ours[k] += stretch.ours * outlives[k];
        copula.add(outlives, stretch.theirs, -wrongWay);
      }
      if (!stretches) {
        const step = { from: hazards.integral(start), rise: hazards.over(start, times[j] - start) };
        copula.add(theirs, { ...step, probability: theirPds[j] }, wrongWay);
        if (self) copula.add(ours, { from: 0, rise: Infinity, probability: ourPds[j] }, 0);
      }
      cva.add(sides[0], theirs, counterparty.lgd * factors[j]);
      if (self) dva.add(sides[1], ours, self.lgd * factors[j]);
    }
    onProgress?.(1 - j / times.length);
  }
  return results;
}

function notesOn(name: string, adjustment: Adjustment, { cube }: Terms): string[] {
  if (!adjustment.isRough()) return [];
  const paths = adjustment.effectivePaths();
  const cause = paths > 0 ? `It rests on about ${Math.round(paths)} at each date` : "None has an exposure at default";
  return [`${name} needs more than ${pathCount(cube)}. ${cause}, so the figure and its error are rough.`];
}

/**
 * The credit and debit value adjustments of a netting set: (1 - recovery) times the sum, over the cube's dates, of the
 * discounted exposure and the probability of default in the step that ends there. A default between two dates is closed
 * out at the later. Unless `firstToDefault` is set, neither figure counts the other party's earlier default.
 *
 * @throws {@link InputError} for a bad cube, party or correlation, or a `discount` for a discounted cube.
 * @example
 * ```ts
 * const cube = { times: [1, 2], values: [[100, 150], [-50, 20]] };
 * const counterparty = { curve: flatHazard(0.02), recovery: 0.4 };
 * cva({ cube, counterparty, discount: 0.03 }).cva.value; // 1.5087
 * ```
 */
export function cva(options: CvaOptions): ValueAdjustments {
  const common = checkCubeTerms(options, "cva", ["self", "firstToDefault", "wrongWay"]);
  const { firstToDefault, wrongWay = 0, onProgress } = options;
  const self = options.self === undefined ? undefined : checkParty(options.self, "self");
  checkNumber(wrongWay, SIGNED_FRACTION, "wrongWay");
  checkOptional(firstToDefault, "boolean", "firstToDefault");
  if (firstToDefault && !self) refuse("self", "given with firstToDefault, as { curve, recovery }", self);

  const terms = { ...common, self, firstToDefault };
  const [sums] = adjustmentsAt(terms, [wrongWay], onProgress);
  const figures = { cva: sums.cva.estimate(), dva: self ? sums.dva.estimate() : estimate(0) };
  const notes = [...notesOn("CVA", sums.cva, terms), ...notesOn("DVA", sums.dva, terms)];
  const rows = (): Rows =>
    estimateRows("Measure", [["CVA", figures.cva], ...(self ? [["DVA", figures.dva] as const] : [])]);
  const convention = firstToDefault ? "First-to-default" : "Unilateral";
  const title = `${convention} value adjustments (${terms.basis}${wrongWay ? `, wrongWay ${wrongWay}` : ""})`;
  return displayedAsTable({ ...figures, ...(notes.length > 0 && { notes }) }, title, rows, notes);
}

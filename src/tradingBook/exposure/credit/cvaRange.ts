import { formatNumber } from "../../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../../foundation/display/table.js";
import { greatestProfit } from "../../../foundation/numerics/linear/transport.js";
import { dot, sum } from "../../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../../foundation/validation/allocate.js";
import { fieldError } from "../../../foundation/validation/checks.js";
import { estimate, estimateWriter } from "../../../parts/lossMetrics/estimate.js";
import { pathCount } from "../cube.js";
import { FEWEST_PATHS } from "../fewPaths.js";
import { checkCubeTerms, type CubeTerms, type CvaRangeOptions, stepProbabilities } from "./terms.js";

/** How far dependence alone can move a CVA, in today's money. It logs as a table. */
export interface CvaRange {
  /** The least CVA under any dependence between the path and the date of default. */
  readonly least: number;
  /** The CVA if they are independent. */
  readonly independent: number;
  /** The greatest. */
  readonly greatest: number;
  /** What the paths are too few for. It is absent if there is nothing. */
  readonly notes?: string[];
}

/** The search keeps a number for each pair of dates, and its time grows faster than their square. */
const MAX_DATES = 1000;
/** It needs about four times the cube's memory. */
const MAX_VALUES = 20_000_000;

export function extremesOf(
  { cube, counterparty, factors, basis }: CubeTerms,
  onProgress?: (fraction: number) => void,
): CvaRange {
  const [paths, dates] = [cube.values.length, cube.times.length];
  if (dates > MAX_DATES || paths * dates > MAX_VALUES) {
    const limits = `The range of CVA takes at most ${MAX_DATES} dates and ${MAX_VALUES} values`;
    throw fieldError("cube", `cube has ${paths} paths and ${dates} dates. ${limits}.`);
  }
  // Each path is a unit of supply, and each date demands the paths that default in its step.
  const pds = stepProbabilities(counterparty, cube.times);
  const demands = pds.map((pd) => pd * paths);
  const [losses, totals] = [
    allocateFloats(paths * (dates + 1), "the losses by path and date"),
    new Float64Array(dates),
  ];
  cube.values.forEach((path, i) => {
    for (let j = 0; j < dates; j++) totals[j] += losses[i * (dates + 1) + j] = factors[j] * Math.max(0, path[j]);
  });
  const [scale, mean] = [counterparty.lgd / paths, dot(totals, pds)];
  const most = greatestProfit(losses, demands, (fraction) => onProgress?.(fraction / 2));
  for (let k = 0; k < losses.length; k++) losses[k] = -losses[k];
  const fewest = 0 - greatestProfit(losses, demands, (fraction) => onProgress?.((1 + fraction) / 2));
  onProgress?.(1);

  // Independence is one of the dependences, so only rounding could put it outside the range.
  const range = {
    least: scale * Math.min(fewest, mean),
    independent: scale * mean,
    greatest: scale * Math.max(most, mean),
  };
  const defaulting = sum(demands);
  const notes =
    defaulting < FEWEST_PATHS && most > fewest * (1 + 1e-9)
      ? [
          `The counterparty's default takes up only ${formatNumber(defaulting, 2)} of ${pathCount(cube)}. ` +
            "The range is exact for these paths, but more of them would probably widen it.",
        ]
      : [];
  const rows = (): Rows => {
    const write = estimateWriter([estimate(range.independent), estimate(range.greatest)]);
    const named = Object.entries({ Least: range.least, Independent: range.independent, Greatest: range.greatest });
    return [["Dependence", "CVA"], ...named.map(([name, value]) => [name, write(estimate(value))[0]])];
  };
  return displayedAsTable({ ...range, ...(notes.length > 0 && { notes }) }, `Range of CVA (${basis})`, rows, notes);
}

/**
 * The least and the greatest CVA over every dependence between the cube's path and the date of the counterparty's default,
 * with the paths and the default curve held fixed. It is a transport problem, solved exactly for the cube's own paths.
 * Our own default is ignored. Every `wrongWay` of {@link cva} gives a figure within the range.
 *
 * @throws {@link InputError} for a bad cube or party, a `discount` for a discounted cube, or a cube of over 1,000 dates or
 * 20,000,000 values.
 * @example
 * ```ts
 * const cube = { times: [1, 2], values: [[100, 150], [-50, 20]] };
 * const counterparty = { curve: flatHazard(0.02), recovery: 0.4 };
 * cvaRange({ cube, counterparty, discount: 0.03 }).greatest; // 2.7981
 * ```
 */
export function cvaRange(options: CvaRangeOptions): CvaRange {
  return extremesOf(checkCubeTerms(options, "cvaRange"), options.onProgress);
}

import { ConditionalBook } from "../../engine/convolution/conditionalBook.js";
import { factorRule } from "../../engine/convolution/factorRule.js";
import { Grid } from "../../engine/convolution/grid.js";
import {
  chooseGrid,
  type GridChoice,
  MAX_POINTS,
  reachOfRisks,
  widestSpan,
} from "../../engine/convolution/gridChoice.js";
import type { Lattice } from "../../engine/convolution/lattice.js";
import { Mixture } from "../../engine/convolution/mixture.js";
import { likeRisks } from "../../engine/convolution/risks.js";
import type { BlockRunner, Merger, Run, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import type { QuadratureRule } from "../../foundation/numerics/calculus/quadrature.js";
import { addInto, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkOptional, POSITIVE, refuse, rowField } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { type DiscreteLosses, distribution } from "../../parts/lossMetrics/distribution.js";
import { type Book, checkBook, type DownturnOptions } from "../portfolio/book.js";
import { withIndependentLgd } from "../portfolio/downturn.js";
import { type OneFactorBook, oneFactorBook } from "./oneFactorBook.js";

/** The options of {@link exactLosses}. */
export interface ExactLossesOptions extends DownturnOptions, Pick<SimulationOptions, "onProgress"> {
  /**
   * The spacing of an even grid of losses, in money, of at most 10,000,000 points. A loss between two points is split
   * between them, which keeps the mean; the 0.1% accuracy is then yours to ensure. By default the grid is chosen.
   */
  readonly lossUnit?: number;
}

const INSTEAD = "importanceSampleLosses or simulateLosses";
/** Values of the factor times names times points. This much takes some ten minutes. */
const MAX_WORK = 2e12;
/** The rule for the factor gives a probability that is not itself tiny to about this share of it. */
const TOLERANCE = 1e-7;

export interface ExactDraft extends Book {
  readonly caller: string;
  readonly lossUnit?: number;
}

/** The run's paths are the values of the factor, and it draws no random numbers. */
export interface ExactPlan extends Run, QuadratureRule {
  readonly book: OneFactorBook;
  readonly grid: GridChoice;
}

export function draftExact(options: ExactLossesOptions, caller: string): ExactDraft {
  const { portfolio, lossUnit, onProgress } = options;
  const book = withIndependentLgd(checkBook(options), caller, INSTEAD);
  if (lossUnit !== undefined) checkNumber(lossUnit, POSITIVE, "lossUnit");
  checkOptional(onProgress, "function", "onProgress");
  const random = book.severity.random.findIndex((parts, i) => parts?.ead && book.pd[i] > 0);
  if (random >= 0) {
    throw new InputError(
      `${caller} needs fixed exposures, but ${rowField("portfolio", random, portfolio[random].id, "ead")} is random. Use ${INSTEAD}.`,
    );
  }
  return { ...book, caller, lossUnit };
}

export function conditionalBookOf(
  { model, threshold, loading, severity, pd }: OneFactorBook,
  large?: number,
): ConditionalBook {
  return new ConditionalBook(
    likeRisks({ threshold, loading, residual: model.residual, severity }, rowsByBorrower(model.borrower, pd), large),
  );
}

function checkLossUnit(given: ConditionalBook, { lossUnit, caller }: ExactDraft, nodes: number): void {
  const { risks } = given;
  if (lossUnit === undefined || risks.length === 0) return;
  const reach = reachOfRisks(risks);
  if (reach / lossUnit > MAX_POINTS)
    refuse("lossUnit", `at least ${formatNumber(reach / MAX_POINTS)} for this book`, lossUnit);
  if (nodes * risks.length * (Math.min(widestSpan(given), (50 * reach) / risks.length) / lossUnit) <= MAX_WORK) return;
  const size = `${formatNumber(risks.length)} unlike names on ${formatNumber(Math.ceil(reach / lossUnit))} points`;
  throw new InputError(`${caller} would take too long for ${size}. Give a larger lossUnit, or none.`);
}

export function planExact(draft: ExactDraft): ExactPlan {
  const book = oneFactorBook(draft, draft.caller, INSTEAD);
  const given = conditionalBookOf(book);
  const states = given.risks.flatMap(({ members, slope, states }) =>
    states.map(({ intercept }) => [members.length, slope, intercept]),
  );
  const [count, slope, intercept] = [0, 1, 2].map((j) => states.map((state) => state[j]));
  const rule = factorRule({ count, slope, intercepts: [intercept] });
  checkLossUnit(given, draft, rule.nodes.length);
  return {
    ...rule,
    book,
    grid: chooseGrid(given, draft.lossUnit),
    key: [],
    paths: rule.nodes.length,
    blockSize: 8,
  };
}

export function distributionRunner({ book, grid, nodes, weights }: ExactPlan): BlockRunner<Lattice> {
  const mixture = new Mixture(conditionalBookOf(book), grid);
  return (_, first, count) => {
    for (let node = first; node < first + count; node++) mixture.add(nodes[node], weights[node]);
    return mixture.take();
  };
}

export function distributionMerger({
  book,
  grid: { unit, top, perOctave },
}: ExactPlan): Merger<Lattice, DiscreteLosses> {
  const grid = new Grid(unit, top, perOctave);
  const total = new Float64Array(grid.size + 1);
  return {
    add: ({ low, mass }) => addInto(total.subarray(low), mass),
    finish() {
      const kept = where(grid.size, (i) => total[i] > 0);
      const whole = sum(total);
      return distribution({
        kind: "exact",
        losses: tabulate(kept.length, (j) => book.sure + grid.valueAt(kept[j])),
        probabilities: tabulate(kept.length, (j) => Math.min(1, total[kept[j]] / whole)),
        tolerance: TOLERANCE,
      });
    },
  };
}

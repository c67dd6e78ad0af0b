import { withinRanges } from "../../engine/attribution/attributed.js";
import { PdSlopes } from "../../engine/attribution/ownDefault.js";
import { greatestLoss } from "../../engine/book/modelledBook.js";
import { harmlessUnit, SMALL_BOOK } from "../../engine/convolution/conditionalBook.js";
import { certain, type Lattice, valuesOn } from "../../engine/convolution/lattice.js";
import { leaveOneOut, type Visitor } from "../../engine/convolution/leaveOneOut.js";
import { negligibleAt } from "../../engine/convolution/mixture.js";
import { CHECKED_LEVELS } from "../../engine/convolution/refinement.js";
import { meanOfRow, rowMeasures, stateLattices } from "../../engine/convolution/stateLattices.js";
import { runAll } from "../../foundation/blocks/runner.js";
import type { BlockRunner } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { dot, extent, listAt, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { InputError } from "../../foundation/validation/errors.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { shortfallOf } from "../../parts/lossMetrics/definitions.js";
import type { DiscreteLosses } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { ACCURACY } from "../../parts/lossMetrics/views/roundingError.js";
import type { View } from "../../parts/lossMetrics/views/view.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import {
  conditionalBookOf,
  distributionMerger,
  distributionRunner,
  evenSums,
  type ExactDraft,
  type ExactPlan,
  isOwnDistribution,
  planExact,
} from "../analytic/exactRun.js";
import { expectedLosses } from "../portfolio/expectedLosses.js";
import { sureLosses } from "../portfolio/modelledBook.js";
import type { RowLabels } from "./labels.js";

export interface ExactSumsDraft extends ExactDraft {
  readonly level: number;
  readonly labels: RowLabels;
  /** What is said to be the book's distribution. */
  readonly found?: DiscreteLosses;
}

export const OWN_LOSSES =
  "what exactLosses returned for this very portfolio and Gaussian copula, with no lossUnit, and not a copy from JSON";

export interface ExactSumsPlan extends ExactPlan {
  readonly level: number;
  readonly labels: RowLabels;
  readonly sureLosses: Float64Array;
  readonly expectedLosses: Float64Array;
  /** The totals, less the sure loss. */
  readonly valueAtRisk: Estimate;
  readonly expectedShortfall: Estimate;
  /** VaR is `steps` of `unit`, and losses within `reach` steps of it stand for it. */
  readonly unit: number;
  readonly steps: number;
  readonly reach: number;
  /** How many points, from 0 up, lie outside the tail. The last may do so in part. */
  readonly body: number;
}

/** Where losses are not whole multiples of a unit: the fewest steps up to VaR, and the share of it that is "at VaR". */
const STEPS = 8192;
const WINDOW = 7e-4;

function stepsTo(
  valueAtRisk: number,
  { book, grid, nodes }: ExactPlan,
): Pick<ExactSumsPlan, "unit" | "steps" | "reach"> {
  if (valueAtRisk === 0) return { unit: grid.unit, steps: 0, reach: 0 };
  if (grid.perOctave === Infinity) return { unit: grid.unit, steps: Math.round(valueAtRisk / grid.unit), reach: 0 };
  const given = conditionalBookOf(book);
  let finest = valueAtRisk / (grid.smooth ? STEPS / 4 : STEPS);
  for (const z of nodes.length > 1 ? [-4, -3, -2, 0, 2, 3, 4] : [0]) {
    given.condition(z);
    const moments = given.moments(0, given.risks.length);
    finest = Math.min(finest, harmlessUnit({ ...moments, mean: valueAtRisk }));
  }
  const steps = Math.ceil(valueAtRisk / finest);
  return { unit: valueAtRisk / steps, steps, reach: Math.ceil(WINDOW * steps) };
}

/** The share of a row's part of the tail that may be lost at one value of the factor. */
const TOLERANCE = 1e-5;

/**
 * The probability that may be misplaced at one value of the factor. A row that is independent of the tail defaults in it
 * with its PD times the tail's probability, and the rarest such default must keep its digits. A small book is quick anyway.
 */
function allowedError({ book }: ExactPlan, level: number): number {
  return book.pd.length > SMALL_BOOK ? TOLERANCE * (1 - level) * Math.min(1e-3, extent(book.pd)[0]) : 0;
}

/**
 * These steps split losses otherwise than the distribution's own, so the tail's edge is found afresh on them. A tail of
 * the wrong mass could give a small name more than it can lose.
 */
function bodyOf(plan: ExactPlan, { unit, steps, reach }: ReturnType<typeof stepsTo>, level: number): number {
  if (reach === 0) return steps + 1;
  const [total] = evenSums(plan, unit, steps + reach, steps - reach, allowedError(plan, level));
  let [point, left] = [steps - reach, level - sum(total.subarray(0, steps - reach))];
  while (point < steps + reach && total[point] < left) left -= total[point++];
  return point + (left > 0 ? Math.min(1, left / total[point]) : 0);
}

/** The distribution less the sure loss. One that was given serves unless it is short of its accuracy at this level. */
function uncertainLosses(exact: ExactPlan, { level, found }: ExactSumsDraft): View {
  if (found) {
    if (!isOwnDistribution(exact, found)) throw new InputError(`losses must be ${OWN_LOSSES}.`);
    const view = viewOf({ ...found, losses: found.losses.map((loss) => loss - exact.book.sure) });
    const { note, value } = view.quantile(level);
    // A huge sure loss has taken the digits of the rest.
    if (!note && value >= 1e-6 * exact.book.sure) return view;
  }
  const levels = [level, ...CHECKED_LEVELS].sort((a, b) => b - a);
  const merger = distributionMerger({ ...exact, book: { ...exact.book, sure: 0 }, notes: [] }, levels);
  return viewOf(runAll(exact, distributionRunner(exact), merger));
}

export function planExactSums(draft: ExactSumsDraft): ExactSumsPlan {
  const [{ level, labels }, exact] = [draft, planExact(draft)];
  const view = uncertainLosses(exact, draft);
  const valueAtRisk = view.quantile(level);
  const steps = stepsTo(valueAtRisk.value, exact);
  return {
    ...exact,
    ...steps,
    valueAtRisk,
    expectedShortfall: shortfallOf(view, level, valueAtRisk),
    body: bodyOf(exact, steps, level),
    level,
    labels,
    sureLosses: sureLosses(draft, exact.book),
    expectedLosses: expectedLosses(draft),
  };
}

/**
 * Each row has four sums: its loss over the outcomes beyond VaR and over those at VaR, and the slopes of the mean excess
 * over VaR in its PD and in its correlation. Last come the probabilities of those two sets of outcomes.
 */
export const ROW_SUMS = 4;

/** All of a row's loss counts toward its first sum, from which what lies in the body is then taken. */
const WHOLE = [1, 0];

/** Hears of each value of the factor at which the book can reach VaR: its weight times the chances of beyond and of at. */
export type NodeListener = (z: number, beyond: number, at: number) => void;

/** What lies beyond VaR is the whole less the rest, so no loss above VaR need be held. */
export function exactSumsRunner(
  plan: ExactSumsPlan,
  withSlopes = false,
  listener?: NodeListener,
): BlockRunner<Float64Array> {
  const { book, nodes, weights, unit, steps, reach, body } = plan;
  const [given, borrowers] = [conditionalBookOf(book, steps + reach), rowsByBorrower(book.model.borrower, book.pd)];
  const [{ risks, convolver }, last] = [given, ROW_SUMS * book.pd.length];
  const measures = risks.map((risk) => rowMeasures(risk, unit, convolver));
  const slopes = withSlopes ? new PdSlopes(book) : undefined;
  const outcomes = withSlopes ? risks.map((risk) => [certain(), ...stateLattices(risk, unit, convolver)]) : [];
  // A slope is a small difference of two means, and needs all their digits.
  const allowed = withSlopes ? 0 : allowedError(plan, plan.level);
  const edge = reach === 0 ? steps : body - 0.5;
  const functions = [
    { low: 0, mass: tabulate(Math.ceil(body), (j) => Math.min(1, body - j)) },
    { low: steps - reach, mass: tabulate(2 * reach + 1, (j) => 1 - Math.abs(j - reach) / (reach + 1)) },
    // The excess over VaR is the loss less VaR, plus this.
    ...(withSlopes ? [{ low: 0, mass: tabulate(Math.ceil(edge) + 1, (j) => unit * Math.max(0, edge - j)) }] : []),
  ];
  return (_, first, count) => {
    const sums = new Float64Array(last + 2);
    /** Adds a state's `chance` to the rows of a risk's first member. `meansOf` gives what counts of its outcomes in each sum. */
    const allot = (k: number, m: number, chance: number, sign: number, meansOf: (own: Lattice) => number[]): void => {
      const own = measures[k][m];
      for (let r = 0, means = WHOLE; r < own.length; r++) {
        const { scale, lattice } = own[r];
        if (r === 0 || lattice !== own[r - 1].lattice) means = meansOf(lattice);
        sums[ROW_SUMS * risks[k].rows[r]] += chance * scale * sign * means[0];
        sums[ROW_SUMS * risks[k].rows[r] + 1] += chance * scale * means[1];
      }
    };
    const allotStates = (k: number, weight: number, sign: number, meansOf: (own: Lattice) => number[]): void => {
      if (risks[k].states.length === 1) allot(k, 0, weight * given.pd[k], sign, meansOf);
      else given.chances(k).forEach((chance, m) => allot(k, m, weight * chance, sign, meansOf));
    };
    /** `rises` gives how much each state of a risk raises a mean over the one before. Its rows share that by their size. */
    const allotSlopes = (k: number, node: number, rises: (m: number) => number): void => {
      const { states, rows, losses, slope } = risks[k];
      states.forEach((state, m) => {
        const score = state.intercept - slope * nodes[node];
        const share = (weights[node] * normalDensity(score) * rises(m)) / (state.mean - (states[m - 1]?.mean ?? 0));
        for (let r = states[m - 1]?.rows ?? 0; slopes && share !== 0 && Number.isFinite(share) && r < state.rows; r++) {
          sums[ROW_SUMS * rows[r] + 2] += share * meanOfRow(losses[r]) * slopes.perPd[rows[r]];
          sums[ROW_SUMS * rows[r] + 3] +=
            share * meanOfRow(losses[r]) * (slopes.perScore[rows[r]] * score - slopes.perScale[rows[r]]);
        }
      });
    };
    // The chances of a risk with one state are summed over the block, and allotted once.
    const chances = new Float64Array(risks.length);
    for (let node = first; node < first + count; node++) {
      const weight = weights[node];
      given.condition(nodes[node]);
      convolver.negligible = negligibleAt(given, weight, allowed);
      if (given.sideOf((steps - reach) * unit, unit, allowed / weight) < 0) continue;
      let [inBody, inWindow] = [0, 0];
      if (given.sideOf((steps + reach) * unit, unit, allowed / weight) <= 0) {
        const tree = given.branches(unit);
        const { low, mass } = tree.lattice;
        const lists = functions.map((list) => valuesOn(list, low, mass.length));
        [inBody, inWindow] = lists.map((list) => dot(mass, list.mass));
        // The book is surely short of VaR, up to rounding.
        if (inWindow === 0 && 1 - inBody < 1e-13) continue;
        const visit: Visitor = (k, meansOf) => {
          allotStates(k, weight, -1, meansOf);
          const below = outcomes[k]?.map((own) => meansOf(own)[2]);
          if (below) allotSlopes(k, node, (m) => below[m + 1] - below[m]);
        };
        leaveOneOut(given, tree, lists, unit, visit, Math.min(1e-7, allowed / weight));
      }
      sums[last] += weight * (1 - inBody);
      sums[last + 1] += weight * inWindow;
      listener?.(nodes[node], weight * (1 - inBody), weight * inWindow);
      risks.forEach(({ states }, k) => {
        if (states.length === 1) chances[k] += weight * given.pd[k];
        else allotStates(k, weight, 1, () => WHOLE);
        if (slopes) allotSlopes(k, node, (m) => states[m].mean - (states[m - 1]?.mean ?? 0));
      });
    }
    chances.forEach((chance, k) => chance > 0 && allot(k, 0, chance, 1, () => WHOLE));
    for (const { members, rows } of risks) {
      for (let m = 1; m < members.length; m++)
        listAt(borrowers, members[m]).forEach((row, r) =>
          sums.copyWithin(ROW_SUMS * row, ROW_SUMS * rows[r], ROW_SUMS * (rows[r] + 1)),
        );
    }
    return sums;
  };
}

/** Each portfolio row's parts of ES and of VaR, which sum to the totals, with any notes on their accuracy. */
export function exactParts(plan: ExactSumsPlan, sums: Float64Array): { parts: Float64Array[]; notes: string[] } {
  const { book, level, valueAtRisk, expectedShortfall } = plan;
  const [size, [beyond, at]] = [book.rows.length, sums.subarray(ROW_SUMS * book.rows.length)];
  const atVar = tabulate(size, (k) => sums[ROW_SUMS * k + 1] / at || 0);
  // Outcomes at VaR fill what those beyond it leave of the tail.
  const inTail = atVar.map((part, k) => Math.max(0, sums[ROW_SUMS * k] + (1 - level - beyond) * part) / (1 - level));
  const notes = [...plan.notes, ...(valueAtRisk.note ? [valueAtRisk.note] : [])];
  const parts = [inTail, atVar].map((found, j) => {
    // The parts come from a grid of their own, so their sum is a check on them.
    const [total, whole] = [[expectedShortfall, valueAtRisk][j].value, sum(found)];
    if (Math.abs(whole - total) > 2 * ACCURACY * (book.sure + total))
      notes.push(
        `The parts of ${j ? "VaR" : "ES"} were found to sum to ${formatNumber(book.sure + whole)}, and were scaled to the total. They are no more accurate than that.`,
      );
    const most = found.map((_, k) => greatestLoss(book, k));
    const [all, scaled] = [plan.sureLosses.slice(), found.map((part) => (whole > 0 ? (part * total) / whole : 0))];
    withinRanges(scaled, new Float64Array(size), most).forEach((part, k) => (all[book.rows[k]] = part));
    return all;
  });
  return { parts, notes };
}

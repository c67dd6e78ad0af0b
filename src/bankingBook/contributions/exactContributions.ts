import { harmlessUnit } from "../../engine/convolution/conditionalBook.js";
import { type Lattice, valuesOn } from "../../engine/convolution/lattice.js";
import { leaveOneOut } from "../../engine/convolution/leaveOneOut.js";
import { negligibleAt } from "../../engine/convolution/mixture.js";
import { CHECKED_LEVELS } from "../../engine/convolution/refinement.js";
import { rowMeasures } from "../../engine/convolution/stateLattices.js";
import { runAll, simulate } from "../../foundation/blocks/runner.js";
import type { BlockRunner, Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { addInto, dot, listAt, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { shortfallOf } from "../../parts/lossMetrics/definitions.js";
import { estimate } from "../../parts/lossMetrics/estimate.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import {
  conditionalBookOf,
  distributionMerger,
  distributionRunner,
  draftExact,
  evenSums,
  type ExactDraft,
  type ExactPlan,
  planExact,
} from "../analytic/exactRun.js";
import type { DownturnOptions } from "../portfolio/book.js";
import { contributionsResult, exactContribution, type GroupedContributions, type RiskContributions } from "./result.js";
import { groupTotals, type Roster, rosterOf, sureLosses } from "./roster.js";

/** The options of {@link exactContributions}. */
export interface ExactContributionsOptions extends DownturnOptions, Pick<SimulationOptions, "onProgress"> {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** A key for each obligor, such as its sector. The result then has the groups' contributions too. */
  readonly groups?: ArrayLike<string | number>;
}

type Draft = ExactDraft & { readonly level: number; readonly roster: Roster };

interface Plan extends ExactPlan {
  readonly level: number;
  readonly roster: Roster;
  readonly sureLosses: Float64Array;
  /** The totals, less the sure loss. */
  readonly valueAtRisk: number;
  readonly expectedShortfall: number;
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

function stepsTo(valueAtRisk: number, { book, grid, nodes }: ExactPlan): Pick<Plan, "unit" | "steps" | "reach"> {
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

/**
 * These steps split losses otherwise than the distribution's own, so the tail's edge is found afresh on them. A tail of
 * the wrong mass could give a small name more than it can lose.
 */
function bodyOf(plan: ExactPlan, { unit, steps, reach }: ReturnType<typeof stepsTo>, level: number): number {
  if (reach === 0) return steps + 1;
  const [total] = evenSums(plan, unit, steps + reach, steps - reach);
  let [point, left] = [steps - reach, level - sum(total.subarray(0, steps - reach))];
  while (point < steps + reach && total[point] < left) left -= total[point++];
  return point + (left > 0 ? Math.min(1, left / total[point]) : 0);
}

/**
 * For each row and last for the book itself, a block gives two sums: its loss, or for the book 1, over the outcomes
 * beyond VaR and over those at VaR. What lies beyond is the whole less the rest, so no loss above VaR need be held.
 */
function sumsRunner({ book, nodes, weights, unit, steps, reach, body }: Plan): BlockRunner<Float64Array> {
  const [given, borrowers] = [conditionalBookOf(book, steps + reach), rowsByBorrower(book.model.borrower, book.pd)];
  const [{ risks, convolver }, size] = [given, book.pd.length];
  const measures = risks.map((risk) => rowMeasures(risk, unit, convolver));
  const upToVar = { low: 0, mass: tabulate(Math.ceil(body), (j) => Math.min(1, body - j)) };
  const atVar = { low: steps - reach, mass: tabulate(2 * reach + 1, (j) => 1 - Math.abs(j - reach) / (reach + 1)) };
  return (_, first, count) => {
    const sums = new Float64Array(2 * size + 2);
    /** Adds to the rows of a risk's first member. `meansOf` gives what counts of its outcomes toward each sum. */
    const allot = (
      k: number,
      chances: readonly number[],
      weight: number,
      meansOf: (own: Lattice) => number[],
    ): void => {
      chances.forEach((chance, m) => {
        let [last, beyond, at] = [undefined as Lattice | undefined, 0, 0];
        measures[k][m].forEach(({ scale, lattice }, r) => {
          if (lattice !== last) [beyond, at] = meansOf((last = lattice));
          sums[2 * risks[k].rows[r]] += weight * chance * scale * beyond;
          sums[2 * risks[k].rows[r] + 1] += weight * chance * scale * at;
        });
      });
    };
    // The chances of a risk with one state are summed over the block, and allotted once.
    const [whole, chances] = [[1, 0], new Float64Array(risks.length)];
    for (let node = first; node < first + count; node++) {
      const weight = weights[node];
      given.condition(nodes[node]);
      convolver.negligible = negligibleAt(given, weight);
      if (given.sideOf((steps - reach) * unit, unit) < 0) continue;
      let [inBody, inWindow] = [0, 0];
      if (given.sideOf((steps + reach) * unit, unit) <= 0) {
        const tree = given.branches(unit);
        const { low, mass } = tree.lattice;
        const [below, near] = [upToVar, atVar].map((list) => valuesOn(list, low, mass.length));
        [inBody, inWindow] = [dot(mass, below.mass), dot(mass, near.mass)];
        // The book is surely short of VaR, up to rounding.
        if (inWindow === 0 && 1 - inBody < 1e-13) continue;
        leaveOneOut(given, tree, [below, near], unit, (k, meansOf) =>
          allot(k, given.chances(k), weight, (own) => {
            const [outside, window] = meansOf(own);
            return [-outside, window];
          }),
        );
      }
      sums[2 * size] += weight * (1 - inBody);
      sums[2 * size + 1] += weight * inWindow;
      for (let k = 0; k < risks.length; k++) {
        if (risks[k].states.length === 1) chances[k] += weight * given.pd[k];
        else allot(k, given.chances(k), weight, () => whole);
      }
    }
    chances.forEach((chance, k) => chance > 0 && allot(k, [chance], 1, () => whole));
    for (const { members } of risks) {
      const own = listAt(borrowers, members[0]);
      for (let m = 1; m < members.length; m++)
        listAt(borrowers, members[m]).forEach((row, r) => sums.copyWithin(2 * row, 2 * own[r], 2 * own[r] + 2));
    }
    return sums;
  };
}

function resultOf(plan: Plan, sums: Float64Array): RiskContributions {
  const { book, level, roster, valueAtRisk, expectedShortfall, unit, reach } = plan;
  const size = book.rows.length;
  const scaled = (parts: Float64Array, total: number): Float64Array => {
    const whole = sum(parts);
    return parts.map((part) => (whole > 0 ? (part * total) / whole : 0));
  };
  const atVar = scaled(
    tabulate(size, (k) => sums[2 * k + 1]),
    valueAtRisk,
  );
  // Outcomes at VaR fill what those beyond it leave of the tail.
  const inTail = scaled(
    atVar.map((part, k) => Math.max(0, sums[2 * k] + (1 - level - sums[2 * size]) * part)),
    expectedShortfall,
  );
  const [toShortfall, toVar] = [inTail, atVar].map((parts) => {
    const all = plan.sureLosses.slice();
    book.rows.forEach((row, k) => (all[row] = parts[k]));
    return all;
  });
  const [groupShortfall, groupVar] = [groupTotals(roster, toShortfall), groupTotals(roster, toVar)];
  const groups = roster.groups?.keys.map((id, g) => exactContribution(id, groupShortfall[g], groupVar[g]));
  const total = book.sure + valueAtRisk;
  return contributionsResult({
    level,
    expectedShortfall: estimate(book.sure + expectedShortfall),
    valueAtRisk: estimate(total),
    window: [total - reach * unit, total + reach * unit],
    obligors: roster.ids.map((id, i) => exactContribution(id, toShortfall[i], toVar[i])),
    ...(groups && { groups }),
  });
}

export const exactContributionSimulation: Simulation<
  ExactContributionsOptions,
  Plan,
  Float64Array,
  RiskContributions,
  Draft
> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", "level", "groups", "onProgress"], "exactContributions");
    const level = checkNumber(options.level, LEVEL, "level");
    return {
      ...draftExact(options, "exactContributions"),
      level,
      roster: rosterOf(options.portfolio, options.groups, "portfolio"),
    };
  },

  tune(draft) {
    const { level, roster } = draft;
    const exact = planExact(draft);
    const view = viewOf(
      runAll(
        exact,
        distributionRunner(exact),
        distributionMerger(
          { ...exact, book: { ...exact.book, sure: 0 } },
          [level, ...CHECKED_LEVELS].sort((a, b) => b - a),
        ),
      ),
    );
    const quantile = view.quantile(level);
    const totals = { valueAtRisk: quantile.value, expectedShortfall: shortfallOf(view, level, quantile).value };
    const steps = stepsTo(quantile.value, exact);
    return {
      ...exact,
      ...totals,
      ...steps,
      body: bodyOf(exact, steps, level),
      level,
      roster,
      sureLosses: sureLosses(draft, exact.book),
      blockSize: 8,
    };
  },

  prepare: sumsRunner,

  merge(plan) {
    const sums = new Float64Array(2 * plan.book.rows.length + 2);
    return { add: (part) => addInto(sums, part), finish: () => resultOf(plan, sums) };
  },
};

/** With `groups`, the result has their contributions too. */
export function exactContributions(
  options: ExactContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each obligor's Euler contribution to expected shortfall and to VaR, with no simulation, for the books that
 * {@link exactLosses} takes. They sum to its totals. Unless losses are whole multiples of one unit, "at VaR" is
 * within 0.07% of it, or up to 5% where one beta loss can exceed a quarter of it.
 *
 * @throws {@link InputError} as {@link exactLosses} does.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 1001 }, (_, i) => ({ pd: 0.00332, ead: i ? 1 : 100, lgd: 1 }));
 * exactContributions({ portfolio, copula: gaussianCopula({ correlation: 0.2 }), level: 0.9999 }).valueAtRisk.value; // 170
 * ```
 */
export function exactContributions(options: ExactContributionsOptions): RiskContributions;
export function exactContributions(options: ExactContributionsOptions): RiskContributions {
  return simulate(exactContributionSimulation, options);
}

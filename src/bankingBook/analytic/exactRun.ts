import { adaptiveFactorRule } from "../../engine/convolution/adaptiveFactorRule.js";
import { ConditionalBook, SMALL_BOOK } from "../../engine/convolution/conditionalBook.js";
import { factorRule } from "../../engine/convolution/factorRule.js";
import { Grid } from "../../engine/convolution/grid.js";
import { chooseGrid, type GridChoice, MAX_POINTS, widestSpan } from "../../engine/convolution/gridChoice.js";
import { snapped } from "../../engine/convolution/lattice.js";
import { type GridSums, Mixture, negligibleAt } from "../../engine/convolution/mixture.js";
import { checked, CHECKED_LEVELS, type GridLosses, gridLosses } from "../../engine/convolution/refinement.js";
import { likeRisks, reachOfRisks } from "../../engine/convolution/risks.js";
import type { BlockRunner, Merger, Run, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import type { QuadratureRule } from "../../foundation/numerics/calculus/quadrature.js";
import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { addInto, sum } from "../../foundation/numerics/vectors.js";
import {
  checkNumber,
  checkOptional,
  fieldError,
  POSITIVE,
  refuse,
  rowField,
} from "../../foundation/validation/checks.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { customPd } from "../../parts/copula/custom/conditionalPd.js";
import { type DiscreteLosses, distribution } from "../../parts/lossMetrics/distribution.js";
import { type Book, checkAnyBook, type DownturnOptions } from "../portfolio/book.js";
import { withIndependentLgd } from "../portfolio/downturn.js";
import { modelled } from "../portfolio/modelledBook.js";
import { withInputNotes } from "../portfolio/plainRun.js";
import { type OneFactorBook, oneFactorBook } from "./oneFactorBook.js";

/** The options of {@link exactLosses}. */
export interface ExactLossesOptions extends DownturnOptions, Pick<SimulationOptions, "onProgress"> {
  /**
   * The spacing of an even grid of losses, in money, of at most 10,000,000 points. A loss between two points is split
   * between them, which keeps the mean. A measure that it is too coarse for has a note. By default the grid is chosen.
   */
  readonly lossUnit?: number;
}

const INSTEAD = "importanceSampleLosses or simulateLosses";
/** Values of the factor times names times points. This much takes some ten minutes. */
const MAX_WORK = 2e12;
/** The rule for the factor gives a probability that is not itself tiny to about this share of it. */
const TOLERANCE = 1e-7;
/** The rule is coarser beyond six deviations, and transforms leave rounding, so smaller tails than this are not held to 0.1%. */
const SMALLEST_TAIL = 1e-9;
/** The steps of a finer grid, and what all such grids may cost, in values of the factor times risks times steps. */
const FINER_STEPS = 2 ** 14;
const REFINING_WORK = 8e8;

export interface ExactDraft extends Book {
  readonly caller: string;
  readonly lossUnit?: number;
}

/** The run's paths are the values of the factor, and it draws no random numbers. */
export interface ExactPlan extends Run, QuadratureRule {
  readonly book: OneFactorBook;
  readonly grid: GridChoice;
  /** How many finer grids the check of the answer may ask for. */
  readonly passes: number;
  /** On the input. */
  readonly notes: readonly string[];
}

export function draftExact(options: ExactLossesOptions, caller: string): ExactDraft {
  const { portfolio, lossUnit, onProgress } = options;
  const book = withIndependentLgd(checkAnyBook(options), caller, INSTEAD);
  if (lossUnit !== undefined) checkNumber(lossUnit, POSITIVE, "lossUnit");
  checkOptional(onProgress, "function", "onProgress");
  const random = book.severity.random.findIndex((parts, i) => parts?.ead && book.pd[i] > 0);
  if (random >= 0) {
    throw fieldError(
      rowField("portfolio", random, undefined, "ead"),
      `${caller} needs fixed exposures, but ${rowField("portfolio", random, portfolio[random].id, "ead")} is random. Use ${INSTEAD}.`,
    );
  }
  return { ...book, caller, lossUnit };
}

/** With `top`, losses of more steps than that are left out. */
export function conditionalBookOf(
  { model, threshold, loading, severity, pd }: OneFactorBook,
  top?: number,
): ConditionalBook {
  const [{ custom, residual }, factors] = [model, new Float64Array(1)];
  const rows = { threshold, loading, residual, severity, marks: custom?.rows };
  const given = custom && ((row: number, z: number): number => customPd(custom, row, pd[row], factors.fill(z)));
  return new ConditionalBook(likeRisks(rows, rowsByBorrower(model.borrower, pd)), top, given);
}

function checkLossUnit(given: ConditionalBook, { lossUnit, caller }: ExactDraft, nodes: number): void {
  const { risks } = given;
  if (lossUnit === undefined || risks.length === 0) return;
  const reach = reachOfRisks(risks);
  if (reach / lossUnit > MAX_POINTS)
    refuse("lossUnit", `at least ${formatNumber(reach / MAX_POINTS)} for this book`, lossUnit);
  if (nodes * risks.length * (Math.min(widestSpan(given), (50 * reach) / risks.length) / lossUnit) <= MAX_WORK) return;
  const size = `${formatNumber(risks.length)} unlike names on ${formatNumber(Math.ceil(reach / lossUnit))} points`;
  throw fieldError("lossUnit", `${caller} would take too long for ${size}. Give a larger lossUnit, or none.`);
}

function ruleFor({ model: { custom }, pd }: OneFactorBook, { risks }: ConditionalBook): QuadratureRule {
  if (custom) return adaptiveFactorRule((z) => pd.map((p, row) => customPd(custom, row, p, Float64Array.of(z))), pd);
  const states = risks.flatMap(({ members, slope, states }) =>
    states.map(({ intercept }) => [members.length, slope, intercept]),
  );
  const [count, slope, intercept] = [0, 1, 2].map((j) => states.map((state) => state[j]));
  return factorRule({ count, slope, intercepts: [intercept] });
}

export function planExact(draft: ExactDraft): ExactPlan {
  const isCustom = draft.copula.kind === "factor" && draft.copula.factors === 1;
  const custom = isCustom ? modelled(draft) : undefined;
  const book = custom ? { ...custom, loading: custom.model.loading } : oneFactorBook(draft, draft.caller, INSTEAD);
  const given = conditionalBookOf(book);
  const rule = ruleFor(book, given);
  checkLossUnit(given, draft, rule.nodes.length);
  const passWork = rule.nodes.length * (Math.min(given.risks.length, SMALL_BOOK) + 20) * FINER_STEPS;
  return {
    ...rule,
    book,
    grid: chooseGrid(given, draft.lossUnit),
    passes: draft.lossUnit !== undefined ? 0 : Math.max(2, Math.min(12, Math.floor(REFINING_WORK / passWork))),
    notes: draft.notes,
    key: [],
    paths: rule.nodes.length,
    blockSize: 8,
  };
}

/** A factor copula's function cannot be told from another, so its losses have none. */
function fingerprintOf({ book, grid }: ExactPlan, { losses, probabilities }: DiscreteLosses): string | undefined {
  const { pd, threshold, loading, severity, sure, model } = book;
  return model.custom
    ? undefined
    : hashOf([grid, sure, pd, threshold, loading, severity, model.borrower, losses, probabilities]);
}

export function withFingerprint(plan: ExactPlan, losses: DiscreteLosses): DiscreteLosses {
  const exact = fingerprintOf(plan, losses);
  return exact ? distribution({ ...losses, replay: { exact } }) : losses;
}

/** Whether `exactLosses` found these very losses for this book, on this grid. */
export function isOwnDistribution(plan: ExactPlan, losses: DiscreteLosses): boolean {
  const { exact } = (losses.replay ?? {}) as { exact?: string };
  return exact !== undefined && exact === fingerprintOf(plan, losses);
}

export function distributionRunner({ book, grid, nodes, weights }: ExactPlan): BlockRunner<GridSums> {
  const mixture = new Mixture(conditionalBookOf(book), grid);
  return (_, first, count) => {
    for (let node = first; node < first + count; node++) mixture.add(nodes[node], weights[node]);
    return mixture.take();
  };
}

/**
 * The probabilities of 0 to `steps` times `unit`, and each times the variance of its rounding. Outcomes that are surely
 * below `from` steps are all put on 0. Each value of the factor may misplace a probability of `allowed`.
 */
export function evenSums(
  { book, nodes, weights }: ExactPlan,
  unit: number,
  steps: number,
  from = 0,
  allowed = 0,
): Float64Array[] {
  const given = conditionalBookOf(book, steps);
  const [total, variances] = [0, 1].map(() => new Float64Array(steps + 1));
  // A fixed loss above the top need only be known not to occur.
  const ceiling = book.severity.random.length > 0 ? Infinity : (steps + 1) * unit;
  const count = firstIndex(given.risks.length, (k) => given.risks[k].size > ceiling);
  nodes.forEach((z, node) => {
    given.condition(z);
    if (given.sideOf(steps * unit, unit, allowed / weights[node]) > 0) return;
    if (given.sideOf(from * unit, unit, allowed / weights[node]) < 0) return void (total[0] += weights[node]);
    given.convolver.negligible = negligibleAt(given, weights[node], allowed);
    const [{ low, mass }, variance] = [
      given.lossOf(0, given.risks.length, unit, ceiling),
      given.splitVariance(0, count, unit),
    ];
    for (let i = 0; i < mass.length && low + i <= steps; i++) {
      total[low + i] += weights[node] * mass[i];
      variances[low + i] += weights[node] * mass[i] * variance;
    }
  });
  return [total, variances];
}

/** The variance of a point's rounding. At 0 only the losses that were rounded down to it have any. */
function meanVariance(total: Float64Array, variances: Float64Array, noLoss = 0): (point: number) => number {
  return (i) => variances[i] / (i === 0 ? Math.max(total[0] - noLoss, 1e-9 * total[0]) : total[i]);
}

/** The distribution is checked at `levels`, and refined where it is short of its accuracy. */
export function distributionMerger(
  plan: ExactPlan,
  levels = CHECKED_LEVELS,
  onFinerGrid?: () => void,
): Merger<GridSums, DiscreteLosses> {
  const { book, passes } = plan;
  const grid = new Grid(plan.grid.unit, plan.grid.top, plan.grid.perOctave);
  const [total, variances] = [0, 1].map(() => new Float64Array(grid.size + 1));
  let noLoss = 0;
  const upTo = (unit: number, steps: number): GridLosses => {
    onFinerGrid?.();
    const [mass, spread] = evenSums(plan, unit, steps);
    return gridLosses(mass, meanVariance(mass, spread), (i) => i * unit);
  };
  return {
    add(part) {
      addInto(total.subarray(part.low), part.mass);
      addInto(variances.subarray(part.low), part.variances);
      noLoss += part.noLoss;
    },
    finish() {
      const found = gridLosses(total.subarray(0, grid.size), meanVariance(total, variances, noLoss), (i) =>
        grid.valueAt(i),
      );
      // An even grid stays even, so it ends at the first of its points that holds the whole book.
      const whole = sum(book.severity.fixed);
      const most = grid.perOctave === Infinity ? Math.ceil(snapped(whole / grid.unit)) * grid.unit : whole;
      const limits = { tolerance: TOLERANCE, smallestTail: SMALLEST_TAIL, steps: FINER_STEPS };
      return distribution(
        withInputNotes(plan, checked(found, { ...limits, sure: book.sure, most, noLoss, upTo, passes }, levels)),
      );
    },
  };
}

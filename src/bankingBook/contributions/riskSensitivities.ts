import { Attributed, STEEP } from "../../engine/attribution/attributed.js";
import { CORRELATION_FIGURE, PD_FIGURE, sumsLength } from "../../engine/attribution/batchSums.js";
import { PdSlopes } from "../../engine/attribution/ownDefault.js";
import { replayRunner } from "../../engine/attribution/replay.js";
import { inTail, type Tail } from "../../engine/attribution/tailPaths.js";
import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { PathSource } from "../../engine/paths/parts.js";
import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { addInto, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, fieldError, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { elliptical } from "../../parts/copula/copula.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { bounded, estimate, type Estimate, rescale } from "../../parts/lossMetrics/estimate.js";
import { refuseTranche } from "../../parts/lossMetrics/views/tranche.js";
import { checkExposure } from "../../parts/severity/checks.js";
import type { RandomExposure } from "../../parts/severity/obligor.js";
import { exposureMoments, meanLgd } from "../../parts/severity/severity.js";
import { draftExact } from "../analytic/exactRun.js";
import { type DownturnOptions, refuseScenarios } from "../portfolio/book.js";
import type { Replay } from "../portfolio/bookRun.js";
import { withIndependentLgd } from "../portfolio/downturn.js";
import {
  exactParts,
  type ExactSumsDraft,
  type ExactSumsPlan,
  exactSumsRunner,
  type NodeListener,
  planExactSums,
  ROW_SUMS,
} from "./exactSums.js";
import { idlePd, type IdleRows, idleRows, onOneFactor } from "./idleRows.js";
import { type GroupOptions, labelsOf, type WithGroupings, withGroups } from "./labels.js";
import { checkSimulatedBook, planBookContributions, type SimulatedBook } from "./riskContributions.js";
import {
  type FoundSlopes,
  type RiskSensitivities,
  type RowInputs,
  sensitivitiesResult,
  type Sensitivity,
} from "./sensitivities.js";
import { type ContributionsPlan, simulatedParts } from "./simulatedResult.js";

/** The options of {@link riskSensitivities}. */
export interface RiskSensitivitiesOptions extends DownturnOptions, GroupOptions, Pick<SimulationOptions, "onProgress"> {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /**
   * What {@link importanceSampleLosses} or {@link simulateLosses} returned for this portfolio and copula. Without it the
   * slopes are exact, for the books that {@link exactLosses} takes.
   */
  readonly losses?: LossDistribution;
}

type Sizes = Pick<RowInputs, "ead" | "lgd">;
type Draft = (ExactSumsDraft | SimulatedBook) & { readonly sizes: Sizes };
type Plan = (ExactSumsPlan | ContributionsPlan) & { readonly rowInputs: RowInputs; readonly idle: IdleRows };

/** The engine's sums, and three for each idle row. */
interface Part {
  readonly sums: Float64Array;
  readonly idle: Float64Array;
}

/** What a row's part of ES is divided by, as ES is linear in each of the two. A row that lacks one is idle. */
const reciprocals = (sizes: Float64Array): Float64Array => sizes.map((size) => size && 1 / size);

/** For each row and group: the slopes in the exposure or the LGD that its idle rows lack, and their errors. */
function idleSlopes(
  { labels, rowInputs, idle }: Plan,
  input: keyof Sizes,
  meanPd: (k: number) => [number, number],
): Float64Array[] {
  const lists = [0, 1].map(() => new Float64Array(labels.ids.length));
  idle.rows.forEach((row, k) =>
    meanPd(k).forEach((figure, j) => (lists[j][row] = figure * rowInputs[input === "ead" ? "lgd" : "ead"][row])),
  );
  return lists.map((list) => withGroups(labels, list));
}

function exactResult(plan: Plan & ExactSumsPlan, { sums, idle }: Part): RiskSensitivities {
  const [{ book, level, labels, rowInputs: inputs }, { parts, notes }] = [plan, exactParts(plan, sums)];
  const [beyond, at] = sums.subarray(-2);
  const meanPd = (k: number): [number, number] => [
    (idle[3 * k] + ((1 - level - beyond) * idle[3 * k + 1] || 0) / (at || 1)) / (1 - level),
    0,
  ];
  const linear = (input: keyof Sizes): Float64Array => {
    const slopes = withGroups(
      labels,
      reciprocals(inputs[input]).map((x, i) => x * parts[0][i]),
    );
    addInto(slopes, idleSlopes(plan, input, meanPd)[0]);
    return slopes;
  };
  const column = (offset: number): Float64Array => {
    const slopes = new Float64Array(labels.ids.length);
    book.rows.forEach((i, row) => (slopes[i] = sums[ROW_SUMS * row + offset] / (1 - level)));
    return withGroups(labels, slopes);
  };
  const slopes = {
    pd: column(2).map((x) => Math.max(0, x)),
    correlation: column(3),
    lgd: linear("lgd"),
    ead: linear("ead"),
  };
  const expectedShortfall = rescale(plan.expectedShortfall, 1, book.sure);
  return sensitivitiesResult({
    level,
    expectedShortfall,
    labels,
    inputs,
    notes,
    slopeOf: (place, input) => estimate(slopes[input][place]),
  });
}

/**
 * For each row: how many times as far as its PD its conditional PD may move on one more path. That is about 10 in a bad year. A steep
 * row has all its slope on the few paths at its threshold, and one that nearly always defaults in the few years that it survives.
 */
function upliftsOf({ book, facts, tail, level }: ContributionsPlan): Float64Array {
  const [uplifts, { perPd }] = [facts.pd.map((pd) => Math.max(10, 1 / (1 - pd))), new PdSlopes(book)];
  book.rows.forEach((i, row) => {
    if (book.model.residual[row] < STEEP) uplifts[i] = Math.max(uplifts[i], normalDensity(0) * perPd[row]);
  });
  // No slope is more than the row's loss over the probability of the tail.
  return uplifts.map((uplift) => Math.min(uplift, 1 / (1 - level) / tail.tailSquares));
}

/** The plan's groupings are the user's, then those weighted for exposure, and then those weighted for LGD. */
function simulatedResult(plan: Plan & ContributionsPlan, { sums: totals, idle }: Part): RiskSensitivities {
  const { level, labels, rowInputs: inputs, tail, facts, notes = [] } = plan;
  const sums = new Attributed(plan, totals, facts.typical);
  const [parts, size] = [simulatedParts(plan, sums), labels.ids.length];
  const meanPd = (k: number): [number, number] => {
    const [mean, squares, cross] = idle.subarray(3 * k);
    return [mean, Math.sqrt(Math.max(0, squares - 2 * mean * cross + mean * mean * tail.tailSquares))];
  };
  const linear = (input: keyof Sizes, copy: number): ((place: number) => Estimate) => {
    const [per, [more, errors]] = [reciprocals(inputs[input]), idleSlopes(plan, input, meanPd)];
    const values = withGroups(
      labels,
      per.map((x, i) => x * parts[i][0].value),
    );
    return (place) => {
      if (place < size && per[place] > 0) return rescale(parts[place][0], per[place]);
      const weighted = place + copy * (parts.length - size);
      const own = place < size ? 0 : sums.losses(weighted, { typical: 0, edgeVariance: 0, unmet: 0 })[0].standardError;
      return estimate(values[place] + more[place], own + errors[place]);
    };
  };
  const [ead, lgd, uplifts] = [linear("ead", 1), linear("lgd", 2), upliftsOf(plan)];
  const slopeOf: FoundSlopes["slopeOf"] = (place, input) => {
    if (input === "ead" || input === "lgd") return (input === "ead" ? ead : lgd)(place);
    const [typical, uplift] = place < size ? [facts.typical[place], uplifts[place]] : [0, 0];
    const slope =
      input === "pd" ? sums.slope(place, PD_FIGURE, typical * uplift) : sums.slope(place, CORRELATION_FIGURE, typical);
    return bounded(slope, input === "pd" ? 0 : -Infinity, Infinity);
  };
  return sensitivitiesResult({
    level,
    expectedShortfall: rescale(tail.expectedShortfall, 1),
    labels,
    inputs,
    notes,
    slopeOf,
  });
}

export const sensitivitySimulation: Simulation<RiskSensitivitiesOptions, Plan, Part, RiskSensitivities, Draft> = {
  plan(options) {
    const caller = "riskSensitivities";
    checkKeys(
      options,
      ["portfolio", "copula", "lgdModel", "level", "losses", "groups", "groupings", "onProgress"],
      caller,
    );
    const { portfolio, losses } = options;
    refuseTranche(losses);
    const book =
      losses === undefined || losses?.kind === "exact"
        ? {
            ...draftExact(options, "Without losses, riskSensitivities"),
            level: checkNumber(options.level, LEVEL, "level"),
            labels: labelsOf(portfolio, options, "portfolio"),
          }
        : checkSimulatedBook({ ...options, losses });
    elliptical(book.copula, caller, "explainChange, from this book to one with the inputs changed");
    refuseScenarios(book, portfolio);
    if (book.protection || ("losses" in book && (book.losses.replay as Replay).proposal?.smooth))
      throw fieldError(
        "losses",
        `${caller} cannot read losses that were simulated with ${book.protection ? "protection" : "smooth"}.`,
      );
    const exposureOf = (ead: number | RandomExposure): number =>
      typeof ead === "number" ? ead : exposureMoments(ead)[0];
    const sizes = {
      ead: tabulate(portfolio.length, (i) => exposureOf(checkExposure(portfolio[i].ead, String))),
      lgd: tabulate(portfolio.length, (i) => meanLgd(portfolio[i].lgd)),
    };
    return { ...book, ...withIndependentLgd(book, caller, "explainChange"), sizes };
  },

  tune(draft) {
    const { sizes, labels, pd } = draft;
    const rowInputs = { ...sizes, pd, loading: factorModel(draft.copula, pd.length).loading };
    const idleOf = (book: ModelledBook): IdleRows => idleRows(draft, book, (i) => sizes.ead[i] + sizes.lgd[i] > 0);
    if (!("losses" in draft)) {
      const plan = planExactSums(draft);
      return { ...plan, rowInputs, idle: onOneFactor(idleOf(plan.book), plan.book) };
    }
    const weightings = [undefined, reciprocals(sizes.ead), reciprocals(sizes.lgd)];
    const groupings = weightings.flatMap((weights) => labels.groupings.map((grouping) => ({ ...grouping, weights })));
    const plan = planBookContributions(draft, { figures: 3, groupings });
    return { ...plan, rowInputs, idle: idleOf(plan.book) };
  },

  prepare(plan) {
    const { rows } = plan.idle;
    let idle = new Float64Array(0);
    const addNode: NodeListener = (z, beyond, at) =>
      rows.forEach((_, k) =>
        addInto(
          idle.subarray(3 * k),
          [beyond, at].map((weight) => weight * idlePd(plan.idle, k, [z], 1)),
        ),
      );
    const addPath = ({ state, logWeight }: PathSource, loss: number, tail: Tail): void => {
      const weight = (Math.exp(logWeight) * inTail(tail, loss)) / tail.tailMass;
      for (let k = 0; weight > 0 && k < rows.length; k++) {
        const part = weight * idlePd(plan.idle, k, state.factors, state.scale);
        addInto(idle.subarray(3 * k), [part, part * part, part * weight]);
      }
    };
    const run =
      "tail" in plan
        ? replayRunner(plan, (source, loss) => addPath(source, loss, plan.tail))
        : exactSumsRunner(plan, true, addNode);
    return (...block) => {
      idle = new Float64Array(3 * rows.length);
      return { sums: run(...block), idle };
    };
  },

  merge(plan) {
    const length = "tail" in plan ? sumsLength(plan) : ROW_SUMS * plan.book.rows.length + 2;
    const total = { sums: new Float64Array(length), idle: new Float64Array(3 * plan.idle.rows.length) };
    return {
      add(part) {
        addInto(total.sums, part.sums);
        addInto(total.idle, part.idle);
      },
      finish: () => ("tail" in plan ? simulatedResult(plan, total) : exactResult(plan, total)),
    };
  },
};

/** With `groups` and `groupings`, the result has both. */
export function riskSensitivities<Name extends string>(
  options: RiskSensitivitiesOptions & {
    readonly groups: ArrayLike<string | number>;
    readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>>;
  },
): WithGroupings<RiskSensitivities & { readonly groups: Sensitivity[] }, Name>;
/** With `groupings`, the result has a list under each of their names. */
export function riskSensitivities<Name extends string>(
  options: RiskSensitivitiesOptions & { readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>> },
): WithGroupings<RiskSensitivities, Name>;
/** With `groups`, the result has their slopes too. */
export function riskSensitivities(
  options: RiskSensitivitiesOptions & { readonly groups: ArrayLike<string | number> },
): RiskSensitivities & { readonly groups: Sensitivity[] };
/**
 * The slope of expected shortfall in every obligor's PD, LGD, exposure and correlation, in one pass. On one Gaussian factor
 * they are exact, to about 0.2%. For any other Gaussian or Student t copula they are read from `losses`, with standard errors.
 *
 * @throws {@link InputError} for a book that needs `losses` and has none, losses of another book, a factor copula, scenario
 * exposures, protection, or LGDs that move with the factors.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 100 }, (_, i) => ({ pd: 0.01, ead: 1 + (i % 5), lgd: 1 }));
 * console.log(riskSensitivities({ portfolio, copula: gaussianCopula({ correlation: 0.2 }), level: 0.999 }));
 * ```
 */
export function riskSensitivities(options: RiskSensitivitiesOptions): RiskSensitivities;
export function riskSensitivities(options: RiskSensitivitiesOptions): RiskSensitivities {
  return simulate(sensitivitySimulation, options);
}

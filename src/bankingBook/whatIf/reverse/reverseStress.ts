import { Progress, type ProgressOptions } from "../../../foundation/blocks/progress.js";
import { formatFixed, formatNumber } from "../../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../../foundation/display/table.js";
import { multiplyRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { classify, extent, sum } from "../../../foundation/numerics/vectors.js";
import {
  checkIds,
  checkNumber,
  described,
  fieldError,
  FINITE,
  refuse,
  show,
} from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { Dependence } from "../../../parts/copula/dependence.js";
import { DEVIATIONS } from "../../../parts/copula/factorModel.js";
import { factorNames } from "../../../parts/copula/structure.js";
import type { DownturnOptions } from "../../portfolio/book.js";
import type { Scenario } from "../scenario.js";
import { checkStressable } from "../stressPortfolio.js";
import { loadedFactors, refuseMatrix } from "../stressedDependence.js";
import { GlobalSearch } from "./globalSearch.js";
import { type Crossing, descend, isAlike, reach } from "./localSearch.js";
import { FAR, LossSurface, type LossTerms, lossTermsOf, smoothed } from "./lossSurface.js";

/** The options of {@link reverseStress}. */
export interface ReverseStressOptions extends DownturnOptions, ProgressOptions {
  /** The expected loss given the scenario, in money. */
  readonly loss: number;
}

/** The likeliest scenario that costs a given loss. It logs, and shows in a notebook, as a table of its largest moves. */
export interface ReverseStress {
  /** Each factor's value in standard deviations, for {@link stressPortfolio}. A sector on which no row depends is left out. */
  readonly scenario: Record<string, number>;
  /** Its Mahalanobis distance from the scenario in which every factor is 0. */
  readonly distance: number;
  /** Another local answer, if one has at least a tenth of this one's probability density. */
  readonly second?: Pick<ReverseStress, "scenario" | "distance">;
  /** They tell of a close second, and of a loss that jumps past the one asked for. */
  readonly notes: string[];
}

/** The search sees no term steeper than the first of these. Its answers are then followed through the rest. */
const STEEPNESS = [20, 100, 1e3, 1e4, 1e5, 1e6];
/** A second answer is close if its squared distance is within this of the best: 2 log 10, for a tenth of the density. */
const CLOSE = 4.605170185988092;

/** The name of each driver, or undefined for one on which no row depends. */
function driverNames(copula: Dependence): (string | undefined)[] {
  if ("matrix" in copula) return refuseMatrix();
  if ("loadings" in copula) return Array.from(copula.loadings[0], (_, k) => String(k));
  if (!("sectorCorrelation" in copula)) return ["factor"];
  const names = "weights" in copula ? factorNames(copula.weights) : classify(copula.sectors).distinct;
  const [loaded, texts] = [
    loadedFactors(copula),
    checkIds(names.map(String), () => described("copula.sectors, as text,", "copula.sectors")),
  ];
  return names.map((name, k) => (loaded.has(name) ? texts[k] : undefined));
}

function steepestOf({ slope }: LossTerms): number {
  return extent(slope.map(Math.abs))[1];
}

/** The search stops this near to an end of the range of losses, as a share of that range. */
const RESOLVED = 1e-12;

/** The search for a target, with the surface that it has explored. */
function searched(
  terms: LossTerms,
  sign: number,
  target: number,
  onStart?: () => void,
): [answers: Crossing[], surface: LossSurface] {
  const surface = new LossSurface(smoothed(terms, STEEPNESS[0]), sign, false);
  const whole = sum(terms.amount);
  return [new GlobalSearch(surface, target, onStart).run((sign > 0 ? whole : 0) - RESOLVED * whole), surface];
}

function refuseLoss(terms: LossTerms, loss: number): never {
  const [moving, whole] = [loss - terms.constant, sum(terms.amount)];
  const room = Math.min(moving, whole - moving);
  if (room > 0 && room < RESOLVED * whole) {
    const ends = `${formatNumber(terms.constant, 7)} to ${formatNumber(terms.constant + whole, 7)}`;
    refuse(
      "loss",
      `further inside the range from ${ends}, as the search does not tell losses apart within ${RESOLVED} of its width`,
      loss,
    );
  }
  const [least, most] = [-1, 1].map((sign) => terms.constant + sign * searched(terms, sign, Infinity)[1].highest);
  const range = `above ${formatNumber(least, 7)} and below ${formatNumber(most, 7)}`;
  return refuse("loss", `${range}, which are the least and the most that a scenario can cost this book`, loss);
}

/** An answer of the search, to full precision and on the terms as they are. */
function refined(terms: LossTerms, sign: number, target: number, answer: Crossing): Crossing | undefined {
  const steepest = steepestOf(terms);
  // Steps leave the loss flat between them, and a target that it rests on must count as reached despite rounding.
  const goal = steepest > STEEPNESS[0] ? target - 1e-12 * Math.abs(target) : target;
  let { direction, distance } = answer;
  for (const steepness of STEEPNESS) {
    const surface = new LossSurface(smoothed(terms, steepness), sign, true);
    const crossing = reach(
      surface,
      goal,
      direction.map((x) => x * distance),
    );
    if (!crossing) return undefined;
    ({ direction, distance } = descend(surface, goal, crossing, []));
    if (steepness >= steepest) return { direction, distance };
  }
  distance = new LossSurface(terms, sign, true).aim(direction).firstCrossing(goal, FAR);
  return distance < Infinity ? { direction, distance: distance * (1 + 1e-9) } : undefined;
}

/** The best answer, and a close second if there is one. */
function likeliest(terms: LossTerms, loss: number, onStart: () => void): Crossing[] {
  const [moving, origin] = [loss - terms.constant, new Float64Array(terms.model.drivers.width)];
  const median = new LossSurface(terms, 1, true).valueAt(0);
  if (Math.abs(moving - median) <= 1e-9 * median) return [{ direction: origin, distance: 0 }];
  if (moving <= 0 || moving >= sum(terms.amount)) refuseLoss(terms, loss);
  const sign = Math.sign(moving - median);
  const isClose = ({ distance }: Crossing, _: number, [best]: Crossing[]): boolean =>
    distance ** 2 <= best.distance ** 2 + CLOSE;
  // Smoothed steps overstate the distance to a set of defaults that only just covers the loss, so a little less is tried too.
  const [target, hasSteps] = [sign * moving, steepestOf(terms) > STEEPNESS[0]];
  const answers = (hasSteps ? [target, target - 0.005 * Math.abs(moving - median)] : [target])
    .flatMap((goal) =>
      searched(terms, sign, goal, onStart)[0]
        .filter(isClose)
        .slice(0, hasSteps ? 8 : 3),
    )
    .flatMap((answer) => refined(terms, sign, target, answer) ?? [])
    .sort((a, b) => a.distance - b.distance)
    .filter(isClose);
  if (answers.length === 0) refuseLoss(terms, loss);
  return [answers[0], ...answers.filter(({ direction }) => !isAlike(direction, answers[0].direction)).slice(0, 1)];
}

function largestMoves(scenario: Scenario, count: number): [name: string, value: number][] {
  return Object.entries(scenario)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .slice(0, count);
}

function shown(result: ReverseStress, loss: number): ReverseStress {
  const title = `The likeliest scenario that costs ${formatNumber(loss)}, at a distance of ${formatFixed(result.distance, 3)}`;
  const rows = (): Rows => {
    const [moves, count] = [largestMoves(result.scenario, 20), Object.keys(result.scenario).length];
    return [
      ["Factor", "Standard deviations"],
      ...moves.map(([name, value]) => [name, formatFixed(value, 3)]),
      ...(count > moves.length ? [[`${formatNumber(count - moves.length)} smaller moves`, ""]] : []),
    ];
  };
  return displayedAsTable(result, title, rows, result.notes);
}

/**
 * The likeliest scenario in which the book's expected loss is `loss`. It fixes every factor, and is the one nearest to 0
 * in Mahalanobis distance. A book can have several local answers, so the search starts from many. It takes each form of
 * copula that {@link stressPortfolio} does, and uses no random numbers of yours.
 *
 * @throws {@link InputError} for a loss that no scenario reaches, with the range that is possible; and for a full matrix,
 * a Student t copula, or a book with no factor.
 * @example
 * ```ts
 * const portfolio = [{ pd: 0.01, ead: 500, lgd: 1 }, { pd: 0.02, ead: 300, lgd: 1 }, { pd: 0.005, ead: 200, lgd: 1 }];
 * const copula = gaussianCopula({ correlation: 0.2, sectors: ["oil", "cars", "food"], sectorCorrelation: 0.4 });
 * reverseStress({ portfolio, copula, loss: 100 }).scenario.oil; // -2.7806
 * ```
 */
export function reverseStress(options: ReverseStressOptions): ReverseStress {
  checkKeys(options, ["portfolio", "copula", "loss", "lgdModel", "onProgress"], "reverseStress");
  const [book, loss] = [checkStressable(options), checkNumber(options.loss, FINITE, "loss")];
  const [names, terms] = [driverNames(book.copula), lossTermsOf(book)];
  if (terms.amount.length === 0)
    throw fieldError(
      "copula",
      `No factor moves this book's expected loss, which is ${formatNumber(terms.constant)} in every scenario.`,
    );
  const progress = new Progress(60, options.onProgress);
  const answers = likeliest(terms, loss, progress.step);
  const [best, second] = answers.map(({ direction, distance }) => {
    const values = multiplyRows(terms.model.drivers, direction);
    const entries = names.flatMap((name, k) => (name === undefined ? [] : [[name, values[k] * distance + 0] as const]));
    return { scenario: Object.fromEntries(entries), distance };
  });
  const [[name, value]] = largestMoves(best.scenario, 1);
  if (!DEVIATIONS.allows(value)) {
    const hint = `The likeliest has ${show(name)} at ${formatNumber(value, 3)}.`;
    refuse("loss", `one that a scenario reaches with its factors ${DEVIATIONS.description}`, loss, hint);
  }

  const notes: string[] = [];
  const cost = terms.constant + new LossSurface(terms, 1, true).aim(answers[0].direction).valueAt(best.distance);
  if (Math.abs(cost - loss) > 1e-6 * loss)
    notes.push(
      `This scenario costs ${formatNumber(cost)}. At a correlation of 1 the loss jumps past ${formatNumber(loss)}.`,
    );
  if (second) {
    const moves = largestMoves(second.scenario, 3).map(([factor, x]) => `${show(factor)} at ${formatFixed(x, 2)}`);
    notes.push(
      `A second scenario, at a distance of ${formatFixed(second.distance, 3)}, costs as much. It has ${moves.join(", ")}.`,
    );
  }
  return progress.finish(shown({ ...best, ...(second && { second }), notes }, loss));
}

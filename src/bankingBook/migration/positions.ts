import type { RatedHoldings } from "../../engine/book/modelledBook.js";
import { formatNumber } from "../../foundation/display/format.js";
import { dot, extent, sum, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  checkNumbers,
  checkOptional,
  FRACTION,
  isList,
  isObject,
  refuse,
  rowField,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys, checkKeysOf, checkRow } from "../../foundation/validation/keys.js";
import { keyStep } from "../../foundation/validation/paths.js";
import type { Numbers, WithOwnFields } from "../../foundation/validation/types.js";
import { checkAnyCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { checkOrderedTransitions } from "../../parts/ratings/gradeOrder.js";
import { checkTransitions, type TransitionMatrix } from "../../parts/ratings/transitions.js";
import type { RowField } from "../../parts/severity/checks.js";
import { concentrationOf } from "../../parts/severity/severity.js";

/** One bond, loan or swap. Other fields of your own are ignored, with a note for one such as `collateral`. */
export interface Position {
  /** A label for messages and results. */
  readonly id?: string;
  /** Its grade today: one of the transitions' grades. */
  readonly grade: string;
  /** What it is worth at the horizon in each grade, default included, in money: in the order of the grades, or by name. */
  readonly values: Numbers | Readonly<Record<string, number>>;
  /**
   * Makes its worth in default `notional` times a beta variate with the deviation `sd`, drawn independently of all else.
   * The mean stays the one in `values`.
   */
  readonly randomRecovery?: { readonly notional: number; readonly sd: number };
}

/** A rated book. */
export interface MigrationBookOptions {
  /** From 1 to 10,000,000 positions. */
  readonly positions: readonly WithOwnFields<Position>[];
  /** Its period is the horizon. */
  readonly transitions: TransitionMatrix;
}

const MAX_VALUES = 200_000_000;
const AMOUNT: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "an amount from -1e50 to 1e50" };

function checkValues(values: Position["values"], grades: readonly string[], field: () => string): Numbers {
  if (!isList(values)) {
    checkKeysOf(values, grades, field);
    return grades.map((grade) => checkNumber(values[grade], AMOUNT, () => `${field()}${keyStep(grade)}`));
  }
  if (values.length !== grades.length)
    refuse(field, `a list of ${grades.length}, one for each grade and default last`, values);
  return checkNumbers(values, AMOUNT, field);
}

/** The notional and the two shapes. */
function checkRecovery(
  recovery: NonNullable<Position["randomRecovery"]>,
  inDefault: number,
  field: RowField,
): number[] {
  checkKeysOf(recovery, ["notional", "sd"], field("randomRecovery"));
  const notional = checkNumber(recovery.notional, AMOUNT, field("randomRecovery.notional"));
  const [mean, sd] = [inDefault / notional, checkNumber(recovery.sd, FRACTION, field("randomRecovery.sd"))];
  if (sd === 0 || (notional === 0 && inDefault === 0)) return [];
  if (!(mean > 0 && mean < 1))
    refuse(
      field("randomRecovery.notional"),
      `larger than the worth in default, ${inDefault}, and of its sign`,
      notional,
    );
  const limit = Math.sqrt(mean * (1 - mean));
  if (sd >= limit)
    refuse(field("randomRecovery.sd"), `below ${formatNumber(limit)} for a mean of ${formatNumber(mean)}`, sd);
  return [notional, ...[mean, 1 - mean].map((share) => share * concentrationOf({ mean, sd }))];
}

/** Grades out of order are refused, unless a caller whose answer does not depend on their order gives another check. */
export function checkPositions(
  { positions, transitions }: MigrationBookOptions,
  checkMatrix = checkOrderedTransitions,
): RatedHoldings {
  const { grades, matrix } = checkMatrix(transitions, "transitions");
  const [width, places] = [grades.length, new Map(grades.map((name, k) => [name, k]))];
  const size = checkList(positions, "positions", Math.min(10_000_000, Math.floor(MAX_VALUES / width))).length;
  const [grade, losses] = [new Int32Array(size), new Float64Array(size * width)];
  let [i, recoveries] = [0, new Float64Array(0)];
  const field: RowField = (key) => () => rowField("positions", i, positions[i].id, key);
  for (; i < size; i++) {
    const position = positions[i];
    checkRow(position, ["randomRecovery"], () => `positions[${i}]`);
    checkOptional(position.id, "string", field("id"));
    const { recovery, recoverySd = isObject(recovery) ? recovery : undefined } = position as {
      recovery?: unknown;
      recoverySd?: unknown;
    };
    if (recoverySd !== undefined && !position.randomRecovery)
      refuse(field("randomRecovery"), "{ notional, sd } for a random recovery, as no other field is read", undefined);
    grade[i] = places.get(position.grade) ?? grades.indexOf(checkChoice(position.grade, grades, field("grade")));
    const values = checkValues(position.values, grades, field("values") as () => string);
    for (let k = 0; k < width; k++) losses[i * width + k] = values[grade[i]] - values[k];
    if (position.randomRecovery === undefined) continue;
    if (recoveries.length === 0) recoveries = new Float64Array(3 * size);
    recoveries.set(checkRecovery(position.randomRecovery, values[width - 1], field), 3 * i);
  }
  return { matrix, grade, losses, recoveries };
}

/** The least and the most that a position can lose. */
export function lossRange({ matrix, grade, losses, recoveries }: RatedHoldings, row: number): [number, number] {
  const chances = matrix[grade[row]];
  const [notional = 0, alpha, beta] = recoveries.subarray(3 * row, 3 * row + 3);
  const ends = chances.flatMap((chance, k) => {
    const loss = losses[row * chances.length + k];
    if (chance === 0 || notional === 0 || k < chances.length - 1) return chance === 0 ? [] : loss;
    return [alpha, -beta].map((shape) => loss + (notional * shape) / (alpha + beta));
  });
  return extent(ends);
}

/**
 * The mean of a rated book's migration loss, in money, with no simulation. It does not depend on the copula, and is
 * negative where upgrades are worth more than downgrades cost.
 *
 * @throws {@link InputError} for a bad position, naming its row and id.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "B", "D"], matrix: [[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]] });
 * expectedMigrationLoss({ positions: [{ grade: "A", values: [100, 90, 40] }], transitions }); // 1.5
 * ```
 */
export function expectedMigrationLoss(options: MigrationBookOptions & { readonly copula?: Copula }): number {
  checkKeys(options, ["positions", "transitions", "copula"], "expectedMigrationLoss");
  const holdings = checkPositions(options, checkTransitions);
  if (options.copula !== undefined) checkAnyCopula(options.copula, holdings.grade.length, "positions");
  return sum(expectedPositionLosses(holdings));
}

export function expectedPositionLosses({ matrix, grade, losses }: RatedHoldings): Float64Array {
  return tabulate(grade.length, (i) => dot(matrix[grade[i]], losses.subarray(i * matrix.length)));
}

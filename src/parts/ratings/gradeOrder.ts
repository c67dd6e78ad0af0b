import { dot } from "../../foundation/numerics/vectors.js";
import { fieldError, show } from "../../foundation/validation/checks.js";
import { checkTransitions, type TransitionMatrix } from "./transitions.js";

/** The agencies' letters from best to worst, as S&P and Fitch write them and as Moody's does. */
const SCALE = ["aaa", "aa", "a", "bbb baa", "bb ba", "b", "ccc caa", "cc ca", "c"];
const NOTCHES: Partial<Record<string, number>> = { "+": -1, "1": -1, high: -1, "-": 1, "3": 1, low: 1 };

/** Grades are ranked by their PDs over this many years. Those of one year are often 0, or rest on one default. */
const RANKING_YEARS = 5;
/** PDs that are within this factor of each other may be out of order by chance. */
const CLEAR_RATIO = 1.5;
/** In a table of a few dozen obligors a grade, chance alone can make another order this much closer. */
const CLEAR_GAIN = 1.05;

/** A grade's place on the agencies' scale, or NaN. A range such as "CCC/C" stands where it starts. */
function placeOnScale(grade: string): number {
  const text = grade.toLowerCase().replace(/[\s()]/g, "");
  const [, letters, notch] = /^([abc]+)([-+123]|high|low)?(?:[-/][abc]+)?$/.exec(text.replace(/[−–]/g, "-")) ?? [];
  const place = SCALE.findIndex((names) => names.split(" ").includes(letters));
  return place < 0 ? NaN : 3 * place + (NOTCHES[notch] ?? 0);
}

function cumulativePds({ matrix, period }: TransitionMatrix): number[] {
  let pds = matrix.map((row) => row[matrix.length - 1]);
  for (let k = 1; k < Math.min(60, RANKING_YEARS / period); k++) pds = matrix.map((row) => dot(row, pds));
  return pds;
}

/** The sum of each move's probability over its length in grades. Most moves are short, so the true order scores high. */
function closeness({ matrix }: TransitionMatrix, order: readonly number[]): number {
  let total = 0;
  order.forEach((from, i) => order.forEach((to, j) => (total += i === j ? 0 : matrix[from][to] / Math.abs(i - j))));
  return total;
}

/** The order that the grades' names give, or else their PDs, if the moves bear it out. Default stays last. */
function betterOrder(transitions: TransitionMatrix): number[] | undefined {
  const { grades, matrix } = transitions;
  const given = [...grades.keys()];
  const sortedIfCloser = (movable: readonly number[], ranks: readonly number[], gain: number): number[] | undefined => {
    const sorted = movable.toSorted((a, b) => ranks[a] - ranks[b]);
    const order = given.map((k) => sorted[movable.indexOf(k)] ?? k);
    return closeness(transitions, order) > gain * closeness(transitions, given) ? order : undefined;
  };
  const places = grades.slice(0, -1).map(placeOnScale);
  if (!places.includes(NaN)) return sortedIfCloser(given.slice(0, -1), places, 1 + 1e-9);
  // A grade that is never left says nothing of its place.
  const [pds, moving] = [cumulativePds(transitions), given.filter((k) => matrix[k][k] < 1)];
  const clear = moving.some((i) => moving.some((j) => i < j && pds[i] > CLEAR_RATIO * pds[j]));
  return clear ? sortedIfCloser(moving, pds, CLEAR_GAIN) : undefined;
}

/**
 * As `checkTransitions`, and also refuses grades that do not run from best to worst. Use it wherever grades become
 * thresholds of a latent value, or places in a list. Observed matrices are never quite monotone, so two signs must
 * agree: the grades' names or PDs give another order, and in that order the moves are shorter.
 */
export function checkOrderedTransitions(input: TransitionMatrix, field: string): TransitionMatrix {
  const transitions = checkTransitions(input, field);
  const order = betterOrder(transitions);
  if (!order) return transitions;
  const listed = order.map((k) => show(transitions.grades[k])).join(", ");
  throw fieldError(
    `${field}.grades`,
    `${field}.grades must run from best to worst, but their moves show that the order is ${listed}. ` +
      "Put the grades, the matrix's rows and columns, and any list of values by grade in that order.",
  );
}

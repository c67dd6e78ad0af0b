// Awkward rated books, against the enumeration of their grades.
import {
  createRng,
  expectedMigrationLoss,
  expectedShortfall,
  migrationContributions,
  simulateMigrationLosses,
  transitionMatrix,
} from "obligor";
import { range } from "../../docs/examples/books.js";
import { ANY_FORM, awkwardAmounts, awkwardDependence, copulaOf } from "./books.js";
import { borrowerLatents, jointStates, measuresOf, total } from "./enumeration.js";
import { startJudgedCase } from "./judging.js";
import { checkContributions, checkMeasures, ENUMERATED, groupingsOf } from "./measures.js";

const GRADES = ["A", "B", "C", "D"];

/** Grades that never move, never default, or default at the level. Some positions are short, and some gain on a downgrade. */
export function awkwardRatedBook(study) {
  const { oneOf, uniform } = study;
  const [level, size] = [oneOf(0.9, 0.99, 0.99, 0.999, 0.9999), oneOf(1, 2, 3, 4)];
  const pds = range(3, () => oneOf(0, 1e-7, 1 - level, 0.003, 0.02, 0.3)).sort((a, b) => a - b);
  const matrix = pds.map((pd, from) => {
    const moves = range(3, (to) => (to === from ? 0 : oneOf(0, 1e-6, 0.05, 0.15) / (to - from) ** 2));
    return [...moves.with(from, 1 - pd - total(moves)), pd];
  });
  const positions = awkwardAmounts(study, size).map((amount) => {
    const shape = oneOf(
      [1, 0.98, 0.9, 0.4],
      [1, uniform(0.9, 1), uniform(0.5, 0.9), 0],
      [1, 1, 1, 0.5],
      range(4, () => uniform()),
    );
    const sign = oneOf(1, 1, 1, -1);
    return { grade: oneOf("A", "B", "B", "C", "C", oneOf("A", "D")), values: shape.map((x) => sign * amount * x) };
  });
  const dependence = awkwardDependence(study, size, ANY_FORM);
  const random = uniform() < 0.15;
  for (const position of random ? positions.filter(({ grade, values }) => grade !== "D" && values[3] !== 0) : []) {
    const mean = oneOf(0.05, 0.4, 0.95);
    const sd = oneOf(0.01, 0.5, 0.95) * Math.sqrt(mean * (1 - mean));
    position.randomRecovery = { notional: position.values[3] / mean, sd };
  }
  return { level, positions, matrix: [...matrix, [0, 0, 0, 1]], dependence, random };
}

/** A random recovery is taken at its mean. */
export function outcomesOf({ positions, matrix, dependence }) {
  // The chances of ending in default, in C or worse, and in B or worse.
  const worse = positions.map(({ grade }) => {
    const row = matrix[GRADES.indexOf(grade)];
    return [3, 2, 1].map((from) => (total(row.slice(0, from)) === 0 ? 1 : total(row.slice(from))));
  });
  const { latents, isBelow } = borrowerLatents(dependence, (i) => worse[i]);
  return jointStates(latents, dependence).map(({ probability, states }) => ({
    probability,
    losses: positions.map(
      ({ grade, values }, i) =>
        values[GRADES.indexOf(grade)] - values[worse[i].filter((chance) => isBelow(states, i, chance)).length],
    ),
  }));
}

/** The faults that one seeded case shows. Its intervals are counted in `tally`. */
export function check(seed, tally) {
  const study = startJudgedCase(seed, tally);
  const book = awkwardRatedBook(study);
  const { level, positions, matrix, dependence } = book;
  study.attempt("A rated book", () => {
    const options = {
      positions,
      transitions: transitionMatrix({ grades: GRADES, matrix }),
      copula: copulaOf(dependence),
    };
    const outcomes = outcomesOf(book);
    const size = measuresOf(outcomes, level, (losses) => total(losses.map(Math.abs))).mean;
    const listed = measuresOf(outcomes, level);
    const truth = {
      ...(book.random ? { mean: listed.mean, means: listed.means } : listed),
      size,
      accuracy: ENUMERATED,
    };
    const ranges = positions.map(({ grade, values, randomRecovery }) =>
      [Math.max, Math.min].map(
        (end) =>
          values[GRADES.indexOf(grade)] - end(...values, ...(randomRecovery ? [0, randomRecovery.notional] : [])),
      ),
    );
    const shortfalls = [];
    const known = { level, truth, ranges, range: [0, 1].map((end) => total(ranges.map((ends) => ends[end]))) };
    study.near("expectedMigrationLoss", expectedMigrationLoss(options), truth.mean, 1e-4 * size);
    const runs = {
      "with a target": { target: { level }, paths: 3000 },
      ...(level <= 0.99 && { plain: { paths: 10_000 } }),
    };
    for (const [name, own] of Object.entries(runs))
      study.attempt(name, () => {
        const losses = simulateMigrationLosses({ ...options, ...own, rng: createRng(seed) });
        checkMeasures(study, `simulateMigrationLosses, ${name}`, losses, known);
        shortfalls.push({ ...expectedShortfall(losses, level), notes: losses.notes });
        const parts = migrationContributions({ ...options, losses, level, groupings: groupingsOf(positions) });
        checkContributions(study, `migrationContributions, ${name}`, parts, known);
      });
    if (!book.random) return;
    const [tilted, plain] = shortfalls;
    // By Jensen's inequality, a random recovery can only add to ES.
    const floor = [listed.shortfall, Infinity];
    study.holds("Random recovery: ES", tilted, floor, ENUMERATED * Math.abs(listed.shortfall), tilted);
    if (plain && !tilted.notes)
      study.holds("The two rated samplers: ES", plain, tilted.interval, 1e-9 * Math.abs(plain.value), plain);
  });
  return study.faults;
}

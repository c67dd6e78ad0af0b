import {
  createRng,
  expectedLoss,
  gaussianCopula,
  importanceSampleLosses,
  nearestCorrelation,
  simulateFirmLosses,
  simulateLosses,
} from "obligor";
import { checkAgreement, digits, fastest, inTurns, numpy, printTable, timed } from "../measure.js";
import {
  bankBook,
  betaBook,
  COUNTRY_BOOKS,
  countryBook,
  denseBook,
  firms,
  invalidMatrix,
  matrixBook,
  stressedBook,
} from "../workloads.js";

const simulation = (book, paths) => (seed) => simulateLosses({ ...book, paths, rng: createRng(seed) });

export async function portfolio() {
  const rows = [];
  for (const [name, book, paths] of [
    ["bank book", bankBook(), 200_000],
    ["bank book, Student t with 5 degrees", bankBook({ degreesOfFreedom: 5 }), 200_000],
    ["beta book", betaBook(), 100_000],
    ["dense book", denseBook(), 400_000],
    ["stressed book", stressedBook(), 40_000],
  ]) {
    const size = book.portfolio.length;
    const baselinePaths = 5e7 / size;
    const [ours, theirs] = await inTurns(simulation(book, paths), "portfolio", { ...book, paths: baselinePaths });
    const tuned = await timed(
      (seed) => importanceSampleLosses({ ...book, target: { level: 0.999 }, paths: paths / 4, rng: createRng(seed) }),
      2,
    );
    for (const { result } of [ours, tuned]) checkAgreement(name, expectedLoss(result), theirs);
    const [cost, baseline] = [(ours.seconds * 1e9) / size / paths, (theirs.seconds * 1e9) / size / baselinePaths];
    rows.push([
      name,
      digits(cost),
      digits(baseline),
      `${digits(baseline / cost)}x`,
      digits((tuned.seconds * 4e9) / size / paths),
    ]);
  }
  printTable(["Workload", "ns per obligor and path", "NumPy", "Ratio", "ns, importance sampling"], rows);
}

export async function countries() {
  const rows = [];
  for (const [name, options] of Object.entries(COUNTRY_BOOKS)) {
    const [book, loadings] = [countryBook(options), countryBook({ ...options, asMatrix: true })];
    const [paths, baselinePaths] = [1e9, 2e7].map((work) => work / book.portfolio.length);
    const ours = await timed(simulation(book, paths));
    const theirs = numpy("portfolio", { ...loadings, paths: baselinePaths });
    checkAgreement(name, expectedLoss(ours.result), theirs);
    const baseline = (theirs.seconds * paths) / baselinePaths;
    rows.push([name, digits(ours.seconds), digits(baseline), `${digits(baseline / ours.seconds)}x`]);
  }
  printTable(["Countries and industries", "ns per obligor and path", "NumPy", "Ratio"], rows);
}

export async function matrices() {
  const rows = [];
  const add = (name, ours, theirs) =>
    rows.push([name, digits(ours.seconds), digits(theirs.seconds), `${digits(theirs.seconds / ours.seconds)}x`]);
  const books = [matrixBook(), matrixBook({ twins: true })];
  const [baselines, runs] = [[], [[], []]];
  // The two take turns, so that neither is known to be valid from the run before.
  for (let round = 0; round < 6; round++) {
    if (round % 2 === 0) baselines.push(numpy("full_matrix", { ...books[0], paths: 5000 }));
    const { portfolio, matrix } = books[round % 2];
    runs[round % 2].push(
      await timed(
        () => simulateLosses({ portfolio, copula: gaussianCopula({ matrix }), paths: 5000, rng: createRng(round) }),
        1,
      ),
    );
  }
  ["full matrix", "the same, made singular"].forEach((name, k) => {
    const [ours, theirs] = [runs[k], baselines].map(fastest);
    checkAgreement(name, expectedLoss(ours.result), theirs);
    add(name, ours, theirs);
  });

  const matrix = invalidMatrix();
  const [repaired, higham] = await inTurns(() => nearestCorrelation(matrix), "nearest", { matrix });
  const change =
    repaired.result.flatMap((row, i) => row.map((x, j) => (x - matrix[i][j]) ** 2)).reduce((a, b) => a + b) /
    matrix.length;
  checkAgreement("invalid matrix", { value: change, standardError: 1e-9 * change }, { ...higham, standardError: 0 });
  add("invalid matrix", repaired, higham);

  const options = { ...firms(), paths: 10_000 };
  const [walked, plain] = await inTurns(
    (seed) => simulateFirmLosses({ ...options, rng: createRng(seed) }),
    "firms",
    options,
  );
  checkAgreement("firms", expectedLoss(walked.result.losses), plain);
  add("firms, first passage", walked, plain);
  printTable(["Workload", "Seconds", "NumPy", "Ratio"], rows);
}

/** The bank book of 10,000 is in `portfolio`. */
export async function size() {
  const { seconds } = await timed(simulation(bankBook({ size: 100_000 }), 100_000));
  printTable(
    ["Obligors in the bank book", "ns per obligor and path"],
    [[digits(100_000), digits((seconds * 1e9) / 100_000 ** 2)]],
  );
}

import {
  createRng,
  expectedShortfall,
  gaussianCopula,
  migrationContributions,
  simulateMigrationLosses,
  studentCopula,
  transitionMatrix,
  valueAtRisk,
} from "obligor";
import { test } from "vitest";
import { expectClose, expectWithinError, range, total } from "../../support.js";

const transitions = transitionMatrix({
  grades: ["A", "B", "C", "D"],
  matrix: [
    [0.9, 0.08, 0.019, 0.001],
    [0.05, 0.89, 0.057, 0.003],
    [0.01, 0.1, 0.8, 0.09],
    [0, 0, 0, 1],
  ],
});

test("20,000 paths give the far tail of 200 like positions to 0.5%, and a share to 2.5%", { tags: "long" }, () => {
  const positions = range(200, () => ({ grade: "B", values: [102, 100, 93, 40] }));
  const [book, level] = [{ positions, transitions, copula: gaussianCopula({ correlation: 0.25 }) }, 0.9997];
  const losses = simulateMigrationLosses({ ...book, target: { level }, paths: 20_000, rng: createRng(1) });
  expectWithinError(valueAtRisk(losses, level), 2112, 15);
  expectWithinError(expectedShortfall(losses, level), 2558.332, 0.005 * 2558.332);
  const [{ expectedShortfall: share }] = migrationContributions({ ...book, losses, level }).obligors;
  expectWithinError(share, 2558.332 / 200, (0.025 * 2558.332) / 200);
});

test(
  "hedges, shared borrowers, random recoveries and Student's copula agree with plain paths",
  { tags: "long" },
  () => {
    const positions = range(30, (i) => ({
      grade: "ABC"[i % 3],
      values: [102, 100, 93, 40].map((value) => (i % 5 ? 1 + i / 10 : -1) * value),
      ...(i % 5 === 1 && { randomRecovery: { notional: 100 + 10 * i, sd: 0.2 } }),
    }));
    const copula = studentCopula({ correlation: 0.2, degreesOfFreedom: 8, borrowers: range(30, (i) => i % 24) });
    const [book, level] = [{ positions, transitions, copula }, 0.99];
    const [tilted, plain] = [{ target: { level }, paths: 10_000 }, { paths: 200_000 }].map((run) => {
      const losses = simulateMigrationLosses({ ...book, ...run, rng: createRng(1) });
      return migrationContributions({ ...book, losses, level });
    });
    const { value, standardError } = plain.expectedShortfall;
    expectWithinError(tilted.expectedShortfall, value, 0.02 * value, standardError);
    expectClose(total(tilted.obligors.map((row) => row.expectedShortfall.value)), tilted.expectedShortfall.value, 1e-9);
    plain.obligors.forEach(({ expectedShortfall: share }, i) =>
      expectWithinError(tilted.obligors[i].expectedShortfall, share.value, 0.01 * value, share.standardError),
    );
  },
);

import {
  createRng,
  expectedLoss,
  expectedShortfall,
  flatHazard,
  gaussianCopula,
  hazardCurve,
  simulateSeasonedDefaults,
  studentCopula,
  tailProbability,
  unexpectedLoss,
} from "obligor";
import { describe, expect, test } from "vitest";
import { expectWithinError, range } from "../../support.js";

describe.each([
  ["per-period", undefined, {}],
  ["per-period", 4, {}],
  ["per-period", undefined, { persistence: 0.5 }],
  ["default-time", undefined, {}],
  ["default-time", 4, {}],
])("%s dependence with %s degrees and %j", (dependence, degrees, extra) => {
  const run = (loans, borrowers, seed, options) =>
    simulateSeasonedDefaults({
      loans,
      copula: (degrees ? studentCopula : gaussianCopula)({
        correlation: 0.3,
        borrowers,
        ...(degrees && { degreesOfFreedom: degrees }),
      }),
      dependence,
      periods: 4,
      periodLength: 0.25,
      paths: 50_000,
      rng: createRng(seed),
      ...extra,
      ...options,
    });

  test("a borrower's loans are one merged loan", () => {
    const loan = (b, ead) => ({ curve: flatHazard(0.05 + 0.05 * b), ead, lgd: 1 });
    const borrowers = [0, 1, 2, 0, 1, 0];
    const split = run(
      borrowers.map((b, i) => loan(b, i === 3 ? [3, 2] : 1)),
      borrowers,
      1,
    ).losses;
    const whole = run([loan(0, [5, 4, 2, 2]), loan(1, 2), loan(2, 1)], undefined, 2).losses;
    for (const measure of [expectedLoss, unexpectedLoss, (losses) => expectedShortfall(losses, 0.95)]) {
      const { value, standardError } = measure(whole);
      expectWithinError(measure(split), value, 0.05, standardError);
    }
  });

  test("loans on unlike curves each keep their own, and the safer never defaults first", () => {
    const loans = [0.3, 0.1].map((hazard, i) => ({ curve: flatHazard(hazard), ead: 1 + i, lgd: 1 }));
    let early = 0;
    const onPath = (events) => {
      const [risky, safe] = range(2, (i) => events.find(({ loan }) => loan === i)?.period ?? Infinity);
      if (safe < risky) early++;
    };
    const { losses } = run(loans, ["A", "A"], 1, { onPath });
    expect(early).toBe(0);
    expectWithinError(tailProbability(losses, 0.5), -Math.expm1(-0.3), 0.003);
    expectWithinError(tailProbability(losses, 2.5), -Math.expm1(-0.1), 0.003);
  });

  test("curves that cross keep their expected losses", () => {
    const loans = [
      [0.5, 0.02],
      [0.02, 0.3],
    ].map((hazards, i) => ({ curve: hazardCurve({ times: [0.5, 1], hazards }), ead: 1 + i, lgd: 1 }));
    expectWithinError(
      expectedLoss(run(loans, ["A", "A"], 1).losses),
      -Math.expm1(-0.26) - 2 * Math.expm1(-0.16),
      0.006,
    );
  });
});

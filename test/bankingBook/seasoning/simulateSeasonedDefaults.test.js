import {
  createRng,
  defaultCurve,
  defaultProbability,
  defaultTriggers,
  expectedLoss,
  flatHazard,
  gaussianCopula,
  simulateSeasonedDefaults,
  studentCopula,
  survivalProbability,
  tailProbability,
  valueAtRisk,
} from "obligor";
import { describe, expect, test } from "vitest";
import { VARSANYI_CURVES, VARSANYI_JOINT } from "../../../docs/examples/books.js";
import { normalCdf } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, total } from "../../support.js";

const pair = frozen(VARSANYI_CURVES.map((curve) => ({ curve, ead: 1, lgd: 1 })));
const run = (options) =>
  simulateSeasonedDefaults({
    loans: pair,
    copula: gaussianCopula({ correlation: 0.2 }),
    periods: 12,
    paths: 1000,
    rng: createRng(1),
    ...options,
  });

test.each(VARSANYI_JOINT)(
  "Varsanyi's two loans at loading %d default together as computed",
  { tags: "long" },
  (loading, both, sameMonth, oneDraw) => {
    const options = { copula: gaussianCopula({ correlation: loading ** 2 }), paths: 300_000 };
    const together = new Float64Array(options.paths);
    const { losses } = run({
      ...options,
      onPath: ([a, b], path) => (together[path] = b && a.period === b.period ? 1 : 0),
    });
    expectWithinError(tailProbability(losses, 1), both, 0.04 * both);
    expectWithinError(tailProbability(together, 0), sameMonth, 0.13 * sameMonth);
    expectWithinError(
      tailProbability(run({ ...options, dependence: "default-time" }).losses, 1),
      oneDraw,
      0.04 * oneDraw,
    );
  },
);

test.each([
  ["per-period", 0.062, 0.0005],
  ["default-time", 0.1455, 0.0001],
])("a large pool's 99.9%% default rate under %s is %d", (dependence, rate, rounding) => {
  const loans = range(5000, () => ({ curve: flatHazard(-Math.log(0.99)), ead: 1 / 5000, lgd: 1 }));
  expectWithinError(valueAtRisk(run({ loans, dependence, paths: 100_000 }).losses, 0.999), rate, 0.03 * rate, rounding);
});

describe.each(["per-period", "default-time"])("under %s", (dependence) => {
  const curve = defaultCurve({ times: [0.5, 1, 2, 3], cumulative: [0.02, 0.02, 0.2, 0.25] });
  const loans = frozen(
    range(60, (i) => ({
      curve,
      age: (0.0617 * i) % 3,
      ead: range(3 + (i % 9), (t) => 100 - 8 * t),
      lgd: i % 2 ? 0.4 : { mean: 0.4, sd: 0.2 },
    })),
  );
  const pdBy = ({ age, ead }, period) =>
    1 - survivalProbability(curve, age + 0.2 * Math.min(period, ead.length)) / survivalProbability(curve, age);
  const lossIn = (t) =>
    total(
      loans.map(
        (loan) => (pdBy(loan, t + 1) - pdBy(loan, t)) * (loan.ead[t] ?? 0) * 0.4 * Math.exp(-0.05 * 0.2 * (t + 1)),
      ),
    );
  const options = { loans, dependence, periods: 10, periodLength: 0.2, discount: 0.05, lossesAt: [4] };

  test.each([
    gaussianCopula({ correlation: 0.3, sectors: range(60, (i) => i % 3), sectorCorrelation: 0.5 }),
    studentCopula({ loadings: range(60, (i) => [0.5, 0.01 * i - 0.3]), degreesOfFreedom: 4 }),
  ])("amortising loans of fractional ages follow their curves in every period ($kind)", (copula) => {
    const result = run({ ...options, copula, paths: 40_000 });
    for (let t = 0; t < 10; t++) {
      const rate = total(loans.map((loan) => pdBy(loan, t + 1))) / 60;
      expectClose(result.curveDefaultRate[t], rate, 1e-12);
      expectWithinError(result.cumulativeDefaultRate[t], rate, 0.001);
      expectWithinError(result.expectedLoss[t], lossIn(t), 0.6);
    }
    expectWithinError(expectedLoss(result.lossesAt[4]), total(range(4, lossIn)), 1.5);
    expectWithinError(result.cumulativeExpectedLoss[9], total(range(10, lossIn)), 2);
  });

  test("each path's events make up its loss, in order, once a loan and within its life", () => {
    const seen = [];
    const { losses } = run({ ...options, paths: 300, onPath: (events, path) => (seen[path] = events) });
    expect(losses.losses).toEqual(run({ ...options, paths: 300 }).losses.losses);
    expect(seen).toHaveLength(300);
    seen.forEach((events, path) => {
      expectClose(total(events.map(({ loss }) => loss)), losses.losses[path], 1e-12);
      expect(new Set(events.map(({ loan }) => loan)).size).toBe(events.length);
      expect(
        events.every(
          ({ loan, period }, k) => period <= loans[loan].ead.length && period >= (events[k - 1]?.period ?? 1),
        ),
      ).toBe(true);
    });
  });

  test("default that is certain comes in its own period, and none before", () => {
    const sudden = [{ curve: defaultCurve({ times: [0.3, 1], cumulative: [0, 1] }), ead: 1, lgd: 1 }];
    expect(
      run({ loans: sudden, dependence, periods: 5, periodLength: 0.1 }).cumulativeDefaultRate.map(({ value }) => value),
    ).toEqual([0, 0, 0, 1, 1]);
  });
});

test("conditional triggers match every point of a curve, and rescaled ones only its end", () => {
  const implied = (triggers) => {
    let survival = 1;
    return defaultTriggers({ curve: VARSANYI_CURVES[0], periods: 12, triggers }).map(
      (trigger) => 1 - (survival *= normalCdf(-trigger)),
    );
  };
  implied("conditional").forEach((pd, t) =>
    expectClose(pd, defaultProbability(VARSANYI_CURVES[0], (t + 1) / 12), 1e-11),
  );
  expectClose(implied("rescaled")[11], 0.1, 1e-11);
  expect(implied("rescaled")[0]).toBeGreaterThan(0.0229);
  expectWithinError(
    run({ loans: pair.slice(0, 1), triggers: "rescaled", periods: 2, periodLength: 0.5, paths: 200_000 })
      .cumulativeDefaultRate[1],
    0.1,
    0.001,
  );
});

test.each([
  [{ loans: [{ ...pair[0], id: "L1", ead: [5, -1] }] }, 'loans[0].ead (id "L1")[1]'],
  [{ loans: [{ ...pair[0], Age: 2 }] }, 'Did you mean "age"?'],
  [{ loans: [{ ...pair[0], agency: "x", age_months: 2 }] }, 'Unknown key "age_months"'],
  [{ lossesAt: [0] }, "from 1 to 12"],
  [{ dependence: "default-time", triggers: "rescaled" }, "has none"],
  [{ dependence: "per period" }, 'Did you mean "per-period"?'],
])("%j is refused", (options, message) => expectRefusal(() => run(options), message));

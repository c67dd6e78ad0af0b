import {
  createRng,
  defaultCurve,
  defaultProbability,
  defaultTriggers,
  flatHazard,
  gaussianCopula,
  jointDefaultProbability,
  simulateSeasonedDefaults,
  studentCopula,
  tailProbability,
} from "obligor";
import { expect, test } from "vitest";
import { VARSANYI_CURVES } from "../../../docs/examples/books.js";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, range, simpson } from "../../support.js";

const pair = VARSANYI_CURVES.map((curve) => ({ curve, ead: 1, lgd: 1 }));
const run = (options) =>
  simulateSeasonedDefaults({
    loans: pair,
    copula: gaussianCopula({ correlation: 0.2 }),
    periods: 12,
    paths: 200_000,
    rng: createRng(1),
    ...options,
  });

test.each([
  [0.9025, 0.5, 0.02847527],
  [0.9025, 1, 0.02977352],
  [0.2, 0.5, 0.00788098],
  [0.2, 1, 0.00927966],
])("at correlation %d and persistence %d, two loans default together as computed", (correlation, persistence, both) => {
  const { losses } = run({ copula: gaussianCopula({ correlation }), persistence });
  expectWithinError(tailProbability(losses, 1), both, 0.03 * both);
});

const w = Math.sqrt(0.2);
test.each([
  [
    "one sector of several",
    {
      correlation: 0.2,
      sectors: ["a", "a"],
      sectorCorrelation: {
        sectors: ["b", "a"],
        matrix: [
          [1, 0.3],
          [0.3, 1],
        ],
      },
    },
  ],
  ["loadings", { loadings: range(2, () => [0.6 * w, -0.8 * w]) }],
  ["weights", { correlation: 0.2, weights: range(2, () => ({ DE: 1, Cars: 2 })), sectorCorrelation: 0.4 }],
  [
    "a full matrix",
    {
      matrix: [
        [1, 0.2],
        [0.2, 1],
      ],
    },
  ],
])("so they do with %s", (_, dependence) => {
  const { losses } = run({ copula: gaussianCopula(dependence), persistence: 0.5, paths: 100_000 });
  expectWithinError(tailProbability(losses, 1), 0.00788098, 3e-4);
  expect(losses.notes?.[0].includes("20% of each latent variance")).toBe(dependence.matrix && true);
});

test("the last trigger is the computed one", () => {
  const triggers = defaultTriggers({ curve: VARSANYI_CURVES[0], periods: 12, correlation: 0.9025, persistence: 0.5 });
  expect(triggers[11]).toBeCloseTo(-2.16402185, 7);
});

test.each(
  [0.01, 0.3, 0.99, 0.9999, 1].flatMap((correlation) =>
    [0.001, 0.9, 0.9999, 1].map((persistence) => [correlation, persistence]),
  ),
)(
  "at correlation %d and persistence %d, the second period has its PD by the bivariate normal",
  (correlation, persistence) => {
    for (const hazard of [1e-6, 0.02, 3]) {
      const pds = defaultTriggers({
        curve: flatHazard(hazard),
        periods: 2,
        periodLength: 0.25,
        correlation,
        persistence,
      }).map(normalCdf);
      const both = jointDefaultProbability(...pds, correlation * persistence ** 0.25);
      expectClose(pds[0] + pds[1] - both, -Math.expm1(-hazard / 2), 1e-6);
    }
  },
);

test.each([0.15, 0.9])(
  "with one factor for life at correlation %d, 360 triggers give the curve by quadrature",
  (correlation) => {
    const curve = defaultCurve({ times: [1, 2, 10, 30], cumulative: [0.002, 0.002, 0.2, 0.9] });
    const triggers = defaultTriggers({ curve, periods: 360, correlation, persistence: 1 });
    const alive = (z) =>
      triggers.reduce(
        (p, c) => p * normalCdf((Math.sqrt(correlation) * z - c) / Math.sqrt(1 - correlation)),
        density(z),
      );
    expectClose(simpson(alive, -8, 8, 800), 0.1, 1e-6);
    expect(triggers[0]).toBeCloseTo(normalQuantile(defaultProbability(curve, 1 / 12)), 7);
  },
);

test("unlike loans, ages, loadings and borrowers all keep their curves", () => {
  const loans = range(60, (i) => ({ curve: VARSANYI_CURVES[i % 2], age: (i % 5) / 12, ead: 1, lgd: 1 }));
  const copula = gaussianCopula({
    loadings: range(60, (i) => [[0, 1, -0.7, 0.3][i % 4]]),
    borrowers: range(60, (i) => i % 32),
  });
  const { cumulativeDefaultRate, curveDefaultRate } = run({
    loans,
    copula,
    periods: 24,
    persistence: 0.9,
    paths: 40_000,
  });
  for (const t of [0, 5, 23])
    expectWithinError(cumulativeDefaultRate[t], curveDefaultRate[t], 0.025 * curveDefaultRate[t]);
});

test("persistence 0 changes nothing, and what it cannot mean is refused", () => {
  expect(run({ paths: 500, persistence: 0 }).losses.losses).toEqual(run({ paths: 500 }).losses.losses);
  expectRefusal(() => run({ persistence: 80 }), "For 80%, write 0.8");
  expectRefusal(() => run({ persistence: 0.5, dependence: "default-time" }), "draws its factors once");
  expectRefusal(
    () => run({ persistence: 0.5, copula: studentCopula({ correlation: 0.2, degreesOfFreedom: 5 }) }),
    "Student t",
  );
  expectRefusal(() => defaultTriggers({ curve: flatHazard(0.1), periods: 2, persistence: 0.5 }), "correlation must be");
});

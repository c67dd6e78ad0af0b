import {
  createRng,
  exactContributions,
  gaussianCopula,
  importanceSampleLosses,
  riskContributions,
  riskSensitivities,
  simulateLosses,
} from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectWithinError, total } from "../../support.js";

const valuesOf = ({ obligors }, measure) => obligors.map((row) => row[measure].value);

test("a small loan that is VaR gets all of it, beside a giant loan of its borrower", () => {
  const portfolio = [
    { pd: 0.002, ead: 5.93e9 + 0.1, lgd: 0.45 },
    { pd: 0.04, ead: 81.817, lgd: 0.45 },
  ];
  const book = { portfolio, copula: gaussianCopula({ correlation: 0.1, borrowers: [0, 0] }) };
  const losses = simulateLosses({ ...book, paths: 10_000, rng: createRng(1) });
  const [giant, small] = valuesOf(riskContributions({ ...book, losses, level: 0.99 }), "valueAtRisk");
  expect(giant).toBe(0);
  expectClose(small, 81.817 * 0.45, 1e-9);
});

test("a tail that only tilted LGDs reach is attributed", () => {
  const book = {
    portfolio: [{ pd: 1, ead: 1, lgd: { mean: 0.05, sd: 0.1 } }],
    copula: gaussianCopula({ correlation: 0.2 }),
  };
  const losses = importanceSampleLosses({ ...book, target: { level: 0.99999 }, paths: 2000, rng: createRng(1) });
  const parts = riskContributions({ ...book, losses, level: 0.99999 });
  for (const measure of ["expectedShortfall", "valueAtRisk"])
    expectClose(valuesOf(parts, measure)[0], parts[measure].value, 1e-9);
});

test("a giant that the twist makes sure to default has its whole slope in the PD", () => {
  const portfolio = [62, 2.4, 1.5, 3].map((ead, i) => ({ pd: [0.5, 0.025, 0.05, 0.008][i], ead, lgd: 1 }));
  const book = { portfolio, copula: gaussianCopula({ correlation: 0 }) };
  const losses = importanceSampleLosses({ ...book, target: { level: 0.9998 }, paths: 5000, rng: createRng(1) });
  // VaR is 62 + 4.5. The others exceed 4.5 only if the loans of 2.4 and 3 both default.
  const excess = 0.025 * 0.008 * (0.9 + 0.05 * 1.5);
  expectWithinError(riskSensitivities({ ...book, losses, level: 0.9998 }).obligors[0].pd, excess / 0.0002, 0.06);
});

test("exact contributions sum to ES where VaR is next to nothing beside a narrow beta loss", { tags: "long" }, () => {
  const portfolio = [
    { pd: 0.004, ead: 2, lgd: { mean: 0.45, sd: 0.005 } },
    { pd: 0.11, ead: 10, lgd: { mean: 0.05, sd: 0.207 } },
  ];
  const parts = exactContributions({ portfolio, copula: gaussianCopula({ correlation: 0 }), level: 0.9 });
  expectClose(total(valuesOf(parts, "expectedShortfall")), (0.004 * 0.9 + 0.11 * 0.5) / 0.1, 1e-3);
});

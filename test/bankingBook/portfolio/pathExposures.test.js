import {
  createRng,
  exactExpectedLoss,
  exactLosses,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  importanceSampleLosses,
  riskContributions,
  simulateLosses,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { capitalBook } from "../../capitalBook.js";
import { expectClose, expectRefusal, expectWithinError, range, total } from "../../support.js";

const desk = {
  portfolio: range(40, (i) => {
    const values = range(8, (s) =>
      Math.max(0, Math.floor(4 + 12 * Math.sin(s + 1) * ((i % 3) - 0.5) + 3 * Math.cos(s * i + 0.5))),
    );
    return { pd: 0.01, lgd: 1, ead: { distribution: "scenarios", values } };
  }),
  copula: gaussianCopula({ correlation: 0.2 }),
};
const protection = capitalBook.portfolio.flatMap(({ ead }, row) => (ead >= 20 ? [{ row, provider: 0, share: 1 }] : []));
const level = 0.999;

// The answers are from recursions in whole units, for each scenario and each state of the provider.
test.each([
  ["scenarios", desk, 2.55625, 69, 86.97061],
  ["wrong-way scenarios", { ...desk, wrongWay: 0.5 }, 3.236321, 86, 104.45485],
  ["protection", { ...capitalBook, protection }, 13.104709, 180, 224.219005],
])(
  "%s give the known loss, plain and importance sampled, and contributions sum to it",
  (_, book, mean, quantile, shortfall) => {
    const plain = simulateLosses({ ...book, paths: 200_000, rng: createRng(1) });
    expectWithinError(expectedLoss(plain), mean, 0.01 * mean);
    expectWithinError(expectedShortfall(plain, level), shortfall, 0.03 * shortfall);
    const losses = importanceSampleLosses({ ...book, target: { level }, paths: 20_000, rng: createRng(1) });
    expect(Math.abs(valueAtRisk(losses, level).value - quantile)).toBeLessThanOrEqual(2);
    expectWithinError(expectedShortfall(losses, level), shortfall, 0.005 * shortfall);
    const { obligors } = riskContributions({ ...book, losses, level });
    expectClose(
      total(obligors.map((row) => row.expectedShortfall.value)),
      expectedShortfall(losses, level).value,
      1e-9,
    );
    expectClose(total(obligors.map((row) => row.expectedLoss.value)), mean, 1e-6);
  },
);

test("expected loss counts double default", () => {
  expectClose(exactExpectedLoss({ ...capitalBook, protection }), 13.104709, 1e-6);
});

test("protection that cannot be is refused, and so is what cannot model it", () => {
  const run =
    (covers, copula = capitalBook.copula) =>
    () =>
      simulateLosses({ ...capitalBook, copula, protection: covers, paths: 10, rng: createRng(1) });
  expectRefusal(run([0, 2].map((provider) => ({ row: 1, provider, share: 0.6 }))), "at most 1");
  expectRefusal(run([{ row: 1, provider: 200, share: 1 }]), "protection[0].provider");
  const paired = gaussianCopula({ correlation: 0.2, borrowers: range(200, (i) => i >> 1) });
  expectRefusal(run([{ row: 1, provider: 0, share: 1 }], paired), "another borrower");
  expectRefusal(() => exactLosses({ ...capitalBook, protection }), "protection");
  expectRefusal(() => exactLosses(desk), "portfolio[0].ead");
  expectRefusal(() => simulateLosses({ ...capitalBook, wrongWay: 0.5, paths: 10, rng: createRng(1) }), "wrongWay");
});

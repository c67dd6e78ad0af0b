import { createRng, gaussianCopula, importanceSampleLosses, lossSummary, simulateLosses, studentCopula } from "obligor";
import { describe, expect, test } from "vitest";
import { range } from "../../support.js";

const doubtful = [
  ...range(60, (i) => ({ pd: 0.01, ead: 1 + (i % 4), lgd: i % 2 ? 0.5 : { mean: 0.4, sd: 0.2 } })),
  { pd: 1e-5, ead: 900, lgd: 1 },
];
const sure = range(10, () => ({ pd: 1, ead: 200, lgd: 0.5 }));

describe.each([
  ["plain", (options) => simulateLosses({ ...options, paths: 20_000 })],
  ["importance", (options) => importanceSampleLosses({ ...options, target: { level: 0.999 }, paths: 3000 })],
])("in a %s run", (_, simulate) => {
  test.each([
    ["one factor", () => gaussianCopula({ correlation: 0.2 })],
    [
      "Student t, with the sure names in a sector of their own",
      (portfolio) => {
        const sectors = portfolio.map(({ pd, ead }) => (pd === 1 ? "defaulted" : ead % 2));
        return studentCopula({ correlation: 0.2, sectors, sectorCorrelation: 0.4, degreesOfFreedom: 5 });
      },
    ],
  ])("on %s, a sure loss shifts EL, VaR and ES, and changes no error and no deviation", (_, copulaOf) => {
    const [before, after] = [doubtful, [...sure, ...doubtful]].map((portfolio) => {
      const losses = simulate({ portfolio, copula: copulaOf(portfolio), rng: createRng(1) });
      const { levels, ...body } = lossSummary(losses, { levels: [0.999] });
      return { ...body, ...levels[0] };
    });
    const shifts = {
      expectedLoss: 1000,
      valueAtRisk: 1000,
      expectedShortfall: 1000,
      unexpectedLoss: 0,
      economicCapital: 0,
    };
    for (const [measure, shift] of Object.entries(shifts)) {
      const { value, standardError, interval } = before[measure];
      expect(after[measure], measure).toEqual({
        value: expect.closeTo(value + shift, 8),
        standardError: expect.closeTo(standardError, 8),
        interval: interval.map((end) => expect.closeTo(end + shift, 8)),
      });
    }
  });
});

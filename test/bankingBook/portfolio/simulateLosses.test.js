import {
  createRng,
  exactExpectedLoss,
  exactUnexpectedLoss,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  simulateLosses,
  studentCopula,
  unexpectedLoss,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { CCRUNCHER_TAIL, ccruncherBook } from "../../../docs/examples/books.js";
import { density, enumerate } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, simpson, total } from "../../support.js";

const copula = frozen(gaussianCopula({ correlation: 0.2 }));
const portfolio = frozen(range(8, (i) => ({ id: `name ${i}`, pd: 0.01 * (i + 1), ead: 10 + i * i, lgd: 0.5 })));
const run = (options) => simulateLosses({ portfolio, copula, paths: 1000, rng: createRng(1), ...options });

test("a Student t book of two sectors gives CCruncher's figures", () => {
  const losses = run({ ...ccruncherBook(), paths: 500_000 });
  expectClose(exactExpectedLoss(ccruncherBook()), 116.6, 1e-12);
  expectWithinError(expectedLoss(losses), 116.6, 0.11);
  for (const [level, quantile, shortfall, error] of CCRUNCHER_TAIL) {
    // Its VaRs are whole numbers, with an error like that of its ES.
    expectWithinError(valueAtRisk(losses, level), quantile, 3, Math.max(0.3, error));
    expectWithinError(expectedShortfall(losses, level), shortfall, 3, error);
  }
});

test.each([0.3, 0.98])("the closed-form deviation is that of full enumeration, with loadings up to %d", (most) => {
  const loadings = range(8, (i) => (i === 2 ? -0.3 : most - 0.002 * i * i));
  const outcomes = enumerate(portfolio, loadings);
  const moment = (power) => total(outcomes.map(({ loss, probability }) => probability * loss ** power));
  const book = { portfolio, copula: gaussianCopula({ loadings: loadings.map((w) => [w]) }) };
  expectClose(exactUnexpectedLoss(book), Math.sqrt(moment(2) - moment(1) ** 2), 1e-9);
});

const floored = (power) => simpson((x) => (x ** power * density((x + 1) / 4)) / 4, 0, 50);
test.each([
  ["beta LGD", { ead: 10, lgd: { mean: 0.4, sd: 0.3 } }, 4, 25],
  [
    "normal exposure, floored at 0",
    { ead: { distribution: "normal", mean: -1, sd: 4 }, lgd: 1 },
    floored(1),
    floored(2),
  ],
  ["lognormal exposure", { ead: { distribution: "lognormal", mean: 4, sd: 2 }, lgd: 0.5 }, 2, 5],
  [
    "sampled exposure, floored at 0",
    { ead: { distribution: "samples", samples: [-6, 3, 9] }, lgd: { mean: 0.5, sd: 0.1 } },
    2,
    7.8,
  ],
])("%s has the right mean and deviation", (_, severity, first, second) => {
  const book = { portfolio: [{ pd: 0.5, ...severity }], copula };
  const [mean, deviation, losses] = [
    first / 2,
    Math.sqrt(second / 2 - first ** 2 / 4),
    run({ ...book, paths: 200_000 }),
  ];
  expectClose(exactExpectedLoss(book), mean, 1e-8);
  expectClose(exactUnexpectedLoss(book), deviation, 1e-8);
  expectWithinError(expectedLoss(losses), mean, 0.007);
  expectWithinError(unexpectedLoss(losses), deviation, 0.01);
});

test("PD 0 and 1, exposure 0 and correlation 1 are valid", () => {
  const edges = [
    [0, 100],
    [1, 7],
    [0.5, 0],
    [0.3, 1],
    [0.3, 1],
  ].map(([pd, ead]) => ({ pd, ead, lgd: 1 }));
  for (const each of [gaussianCopula({ correlation: 1 }), studentCopula({ correlation: 1, degreesOfFreedom: 2 })]) {
    expect(new Set(run({ portfolio: edges, copula: each }).losses)).toEqual(new Set([7, 9]));
  }
  expect(expectedLoss(run({ portfolio: edges.slice(0, 1) })).interval).toEqual([0, 0]);
});

test("a run that saw no default does not claim that there can be none", () => {
  const { value, interval } = expectedLoss(run({ portfolio: [{ pd: 1e-7, ead: 1e6, lgd: 1 }] }));
  expect(value).toBe(0);
  expect(interval[1]).toBeGreaterThan(0.1);
});

test("a seed fixes the result, JSON input gives the same one, and a second call on one Rng differs", () => {
  const rng = createRng(1);
  expect(run({ rng }).losses).toEqual(run(JSON.parse(JSON.stringify({ portfolio, copula }))).losses);
  expect(run({ rng }).losses).not.toEqual(run().losses);
});

test("losses with no upper limit have the same measures after a trip through JSON", () => {
  const losses = run({ portfolio: [{ pd: 0.3, ead: { distribution: "normal", mean: 1, sd: 1 }, lgd: 1 }] });
  expect(expectedShortfall(JSON.parse(JSON.stringify(losses)), 0.9)).toEqual(expectedShortfall(losses, 0.9));
});

test("progress rises to exactly 1", () => {
  const seen = [];
  run({ paths: 50_001, onProgress: (fraction) => seen.push(fraction) });
  expect(seen.length).toBeGreaterThan(2);
  expect(seen).toEqual([...new Set(seen)].sort());
  expect(seen.at(-1)).toBe(1);
});

test.each([
  [
    { portfolio: [{ id: "Acme", pd: 5, ead: 1, lgd: 1 }] },
    'portfolio[0].pd (id "Acme") must be a number from 0 to 1, but is 5. For 5%, write 0.05.',
  ],
  [{ portfolio: [{ pd: 0.1, ead: "1", lgd: 1 }] }, "portfolio[0].ead"],
  [{ portfolio: [{ pd: 0.1, ead: 1, lgd: { mean: 0.5, sd: 0.6 } }] }, "below 0.5"],
  [{ portfolio: [{ pd: 0.1, ead: 1, lgd: 0.5, lgdSd: 0.2 }] }, "lgdSd is not read"],
  [{ portfolio: [] }, "at least one"],
  [{ copula: gaussianCopula({ correlation: [0.1] }) }, "copula is for 1 names, but portfolio has 8"],
  [{ paths: 1e10 }, "paths must be"],
  [{ path: 5 }, 'Did you mean "paths"?'],
  [{ rng: 1 }, "createRng"],
])("%j is refused before the Rng is touched", (options, message) => {
  const rng = createRng(1);
  expectRefusal(() => run({ rng, ...options }), message);
  expect(rng.uint32()).toBe(createRng(1).uint32());
});

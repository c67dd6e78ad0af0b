import { createRng, expectedShortfall, gaussianCopula, importanceSampleLosses, simulateLosses } from "obligor";
import { expect, test } from "vitest";
import { coverage, range } from "../../support.js";

const farMisses = (figures, truth) => figures.filter((x) => Math.abs(x.value - truth) > 5 * x.standardError).length;

test("the ES interval covers when a large name's PD is close to the size of the tail", { tags: "long" }, () => {
  const portfolio = [
    { pd: 0.0097, ead: 100, lgd: 1 },
    { pd: 0.3, ead: 1, lgd: 1 },
  ];
  const book = { portfolio, copula: gaussianCopula({ correlation: 0 }), paths: 30_000 };
  const figures = range(200, (seed) => expectedShortfall(simulateLosses({ ...book, rng: createRng(seed) }), 0.99));
  // 1 + 0.0097 (99 + 0.3) / 0.01.
  expect(coverage(figures, 97.321)).toBeGreaterThan(0.92);
  expect(farMisses(figures, 97.321)).toBeLessThan(2);
});

test.each([
  ["plain", simulateLosses, { paths: 100_000 }],
  ["importance-sampled", importanceSampleLosses, { paths: 2000, target: { level: 0.999 } }],
])("it covers beside a book of small names, on %s paths", { tags: "long" }, (_, run, options) => {
  const portfolio = [...range(300, () => ({ pd: 0.01, ead: 1, lgd: 1 })), { pd: 0.0009, ead: 2000, lgd: 1 }];
  const book = { portfolio, copula: gaussianCopula({ correlation: 0.2 }), ...options };
  const figures = range(40, (seed) => expectedShortfall(run({ ...book, rng: createRng(seed) }), 0.999));
  // Computed by quadrature.
  expect(coverage(figures, 1820.76)).toBeGreaterThan(0.89);
  expect(farMisses(figures, 1820.76)).toBe(0);
});

import { factorCopula, gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { Twist } from "../../../src/engine/tilting/twist.js";
import { twistBookOf } from "../../../src/engine/tilting/twistBook.js";
import { WeightedPaths } from "../../../src/engine/tilting/weightedPaths.js";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, range, total } from "../../support.js";
import {
  bookOf,
  claytonPd,
  dot,
  expectMeans,
  gaussianPd,
  lossesByRow,
  meansOverFactor,
  outcomesOf,
  proposalOf,
  seededDraws,
} from "../support.js";

const amounts = [1, 2, 5];
const portfolio = [0.3, 0.1, 0.2].map((pd, i) => ({ pd, ead: amounts[i], lgd: 1 }));
const copula = gaussianCopula({ correlation: 0.25 });
const gaussianPds = (z) => portfolio.map(({ pd }) => gaussianPd(pd, [0.5], [z]));
const raised = (p, tilt) => (p * Math.exp(tilt)) / (1 + p * Math.expm1(tilt));

test("the twist brings the mean loss to its target, and its cumulant is that of all the outcomes", () => {
  const twist = new Twist(twistBookOf(bookOf({ portfolio, copula })).cohorts);
  const pds = gaussianPds(-1);
  twist.condition(Float64Array.of(-1), 1);
  const theta = twist.aim(6, 0, 1e-9);
  expectClose(
    dot(
      amounts,
      pds.map((p, i) => raised(p, theta * amounts[i])),
    ),
    6,
    1e-7,
  );
  const terms = outcomesOf(pds).map(({ happened, chance }) => chance * Math.exp(theta * dot(happened, amounts)));
  expectClose(twist.cumulant(), Math.log(total(terms)), 1e-7);

  twist.condition(Float64Array.of(-1), 1);
  expect(twist.aim(0.9 * dot(amounts, pds), 0, 1e-9)).toBe(0);
});

test("each path's weight is its true density over that of the whole mixture, whichever component drew it", () => {
  const proposal = proposalOf({
    shifts: [[-2], [1]],
    shares: [0.3, 0.1],
    axisShifts: [{ axis: [{ driver: 0, weight: 1 }], shift: -3, mixing: 0, share: 0.15 }],
    forcedDefaults: [{ row: 1, strength: 0, share: 0.25 }],
    twisted: [0, 2],
    theta: 0.4,
    fixed: "loss",
  });
  const book = bookOf({ portfolio, copula });
  const [source, draws] = [new WeightedPaths(twistBookOf(book), proposal), seededDraws()];
  for (let path = 0; path < 300; path++) {
    const loss = source.draw(draws, path);
    const [[z], defaults] = [source.state.factors, lossesByRow(book, source.losses(), 3).map(Math.sign)];
    const twisted = gaussianPds(z).reduce((ratio, p, i) => {
      const q = i === 1 ? p : raised(p, 0.4 * amounts[i]);
      return ratio * (defaults[i] ? q / p : (1 - q) / (1 - p));
    }, 1);
    const shifted = dot(
      [0.3, 0.1, 0.15],
      [-2, 1, -3].map((mean) => Math.exp(mean * z - (mean * mean) / 2)),
    );
    expect(loss).toBe(dot(defaults, amounts));
    expectClose(Math.exp(-source.logWeight), 0.2 + shifted * twisted + (0.25 * defaults[1]) / 0.1, 1e-6);
  }
});

test("a path's weight does not depend on the path before it, which may be of another component", () => {
  const proposal = proposalOf({ targetLoss: 6, twisted: [0, 1, 2], strata: 64 });
  const source = new WeightedPaths(twistBookOf(bookOf({ portfolio, copula })), proposal);
  const sameDraws = { normal: () => 0.3, uniform: () => 0.5, chance: (p) => p > 0.5 };
  const weights = [1, 12, 13, 30, 55].map((before) => {
    source.draw(sameDraws, before);
    source.draw(sameDraws, 20);
    return source.logWeight;
  });
  expect(new Set(weights).size).toBe(1);
});

const forced = { shares: [0.5], forcedDefaults: [{ row: 1, strength: 0, share: 0.3 }] };
const clayton = factorCopula({ factors: 1, conditionalPd: claytonPd });
const independent = (pds) => outcomesOf(pds).map(({ chance }) => chance);
/** Where row 1 is a safer loan of row 0's borrower. */
const nested = ([riskier, safer, other]) =>
  [1 - other, other].flatMap((chance) => [1 - riskier, riskier - safer, 0, safer].map((own) => own * chance));
const shared = gaussianCopula({ correlation: 0.25, borrowers: ["A", "A", "B"] });

test.each([
  ["a shift alone", copula, {}, (z) => independent(gaussianPds(z))],
  ["a twist that aims on each path", copula, { twisted: [0, 1, 2] }, (z) => independent(gaussianPds(z))],
  [
    "a forced default, in strata of unequal size",
    copula,
    { ...forced, twisted: [2], strata: 64 },
    (z) => independent(gaussianPds(z)),
  ],
  ["a borrower's safer row twisted", shared, { twisted: [0, 1, 2] }, (z) => nested(gaussianPds(z))],
  ["that row forced too", shared, { ...forced, twisted: [0, 1] }, (z) => nested(gaussianPds(z))],
  [
    "others twisted beside a forced row",
    copula,
    { ...forced, twisted: [0, 1, 2], twistedForcedShare: 0.5 },
    (z) => independent(gaussianPds(z)),
  ],
  [
    "others twisted beside a borrower's forced safer row",
    shared,
    { ...forced, twisted: [0, 1, 2], twistedForcedShare: 0.5 },
    (z) => nested(gaussianPds(z)),
  ],
  [
    "a twist that takes its aim from a forced row",
    copula,
    { ...forced, twisted: [0, 2], twistedForcedShare: 0.5 },
    (z) => independent(gaussianPds(z)),
  ],
  [
    "a factor copula",
    clayton,
    { shares: [0.5], forcedDefaults: [{ row: 1, strength: 0, share: 0.3, shift: [-1] }], twisted: [0, 2] },
    (z) => independent(portfolio.map(({ pd }) => claytonPd(pd, [z]))),
  ],
])("with %s, the weights give every set of defaults its true probability", (_, own, changes, chancesAt) => {
  const [book, paths] = [bookOf({ portfolio, copula: own }), 15_000];
  const source = new WeightedPaths(twistBookOf(book), proposalOf({ targetLoss: 5, ...changes }), paths);
  const [draws, chances] = [seededDraws(), meansOverFactor(chancesAt)];
  // As multiples of the true probability, so that a rare set counts as much as a common one.
  const ratios = (path) => {
    source.draw(draws, path);
    const bits = dot(lossesByRow(book, source.losses(), 3).map(Math.sign), [1, 2, 4]);
    return chances.map((chance, k) => (k === bits ? Math.exp(source.logWeight) / chance : 0));
  };
  expectMeans(ratios, paths, chances.map(Math.sign), 0.1);

  // With the first borrower, or the first two, integrated out, the last row keeps its PD.
  const marginals = (path) => {
    source.draw(draws, path);
    const weight = Math.exp(source.logWeight) * Math.sign(lossesByRow(book, source.losses(), 3)[2]);
    return [[0], own === shared ? [0] : [0, 1]].map((borrowers) => weight * source.marginalFactor(borrowers));
  };
  expectMeans(marginals, paths, [0.2, 0.2], 0.005);
});

test("tilted random losses keep their law under the weights", () => {
  const rows = [
    { pd: 0.05, ead: { distribution: "samples", samples: [1, 1, 1, 9] }, lgd: 1 },
    { pd: 0.02, ead: 6, lgd: { mean: 0.5, sd: Math.sqrt(1 / 12) } },
  ];
  const book = bookOf({ portfolio: rows, copula });
  const proposal = proposalOf({
    targetLoss: 8,
    twisted: [0, 1],
    shares: [0.6],
    forcedDefaults: [{ row: 1, strength: 1.5, share: 0.2 }],
  });
  const [source, draws] = [new WeightedPaths(twistBookOf(book), proposal), seededDraws()];
  const events = (path) => {
    source.draw(draws, path);
    const [first, second] = lossesByRow(book, source.losses(), 2);
    return [first === 1, first === 9, second > 0, second > 5.4].map((holds) => holds * Math.exp(source.logWeight));
  };
  // The second row's LGD is uniform.
  expectMeans(events, 15_000, [0.05 * 0.75, 0.05 * 0.25, 0.02, 0.02 * 0.1], 0.003);
});

test("a shifted market scenario keeps its tie to the factor under the weights", () => {
  const ead = { distribution: "scenarios", values: [1, 2, 3, 4] };
  const book = bookOf({ portfolio: [{ pd: 0.3, ead, lgd: 1 }], copula, wrongWay: 0.6 });
  const source = new WeightedPaths(twistBookOf(book), proposalOf({ targetLoss: 3, twisted: [0], scenarioShift: 1 }));
  const draws = seededDraws();
  const reached = (path) => {
    const loss = source.draw(draws, path);
    return range(4, (rank) => (loss > rank + 0.5) * Math.exp(source.logWeight));
  };
  const quartiles = [0, 0.25, 0.5, 0.75].map((p) => normalQuantile(p));
  const expected = meansOverFactor((z) =>
    quartiles.map((score) => gaussianPds(z)[0] * normalCdf((-0.6 * z - score) / 0.8)),
  );
  expectMeans(reached, 15_000, expected, 0.01);
});

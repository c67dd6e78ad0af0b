import { factorCopula } from "obligor";
import { test } from "vitest";
import { createSampler } from "../../../src/engine/sampler/sampler.js";
import { onePeriod } from "../../../src/engine/sampler/thresholds.js";
import { factorModel } from "../../../src/parts/copula/factorModel.js";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { range } from "../../support.js";
import { claytonPd, dot, expectMeans, fixFactors, seededDraws } from "../support.js";

const FACTORS = [-1.4, -0.6];
/** The first two rows are on one factor, and the others on the second. */
const conditionalPd = (pd, factors, row) => claytonPd(pd, [factors[row < 2 ? 0 : 1]]);
const pds = [0.3, 0.05, 0, 0.2, 1];
const given = pds.map((pd, row) => conditionalPd(pd, FACTORS, row));

function samplerOf(table = onePeriod(Float64Array.from(pds, (pd) => normalQuantile(pd))), borrowers = undefined) {
  const sampler = createSampler(factorModel(factorCopula({ factors: 2, conditionalPd, borrowers }), 5), table);
  fixFactors(sampler.batch, FACTORS);
  return sampler;
}

/** For each name: 0, or `valueOf` its place among the `count` defaults. */
function byName({ order, defaults }, count, valueOf = () => 1) {
  const values = [0, 0, 0, 0, 0];
  for (let k = 0; k < count; k++) values[order[defaults[k]]] = valueOf(k);
  return values;
}

test("each name defaults independently, with the PD that the function gives its own row", () => {
  const [sampler, draws, amounts] = [samplerOf(), seededDraws(), Float64Array.of(0.1, 0.5, 9, 0.3, 2)];
  const lossOf = sampler.totaller(amounts);
  const figures = () => {
    const defaults = byName(sampler, sampler.drawGiven(draws, 1));
    return [...defaults, defaults[0] * defaults[1], lossOf() - dot(defaults, amounts)];
  };
  expectMeans(figures, 10_000, [...given, given[0] * given[1], 0], 0.006);
});

test("a default's latent value falls below each lower threshold as often as a name of that PD defaults", () => {
  const [sampler, draws] = [samplerOf(), seededDraws()];
  const below = () => {
    const count = sampler.drawGiven(draws, 1);
    const latents = sampler.drawLatents(count, draws);
    const uniforms = byName(sampler, count, (k) => normalCdf(latents[k]));
    return [0.3, 0.15, 0.04].flatMap((pd) => [0, 4].map((name) => Number(uniforms[name] > 0 && uniforms[name] <= pd)));
  };
  const expected = [0.3, 0.15, 0.04].flatMap((pd) => [0, 4].map((name) => conditionalPd(pd, FACTORS, name)));
  expectMeans(below, 5000, expected, 0.008);
});

test("a borrower's safer row defaults only with its riskier one, and each with its own PD", () => {
  const [sampler, draws] = [samplerOf(undefined, ["A", "A", "B", "C", "D"]), seededDraws()];
  const figures = () => {
    const defaults = byName(sampler, sampler.drawGiven(draws, 1));
    return [...defaults, defaults[1] * (1 - defaults[0])];
  };
  expectMeans(figures, 5000, [...given, 0], 0.008);
});

test("a name takes the PD of its own curve in the period that is drawn", () => {
  const [curves, rows] = [
    [
      [0.1, 0.4],
      [0, 0.2],
    ],
    Int32Array.of(1, 0, 0, 1, 0),
  ];
  const sampler = samplerOf({
    rowCount: 2,
    periods: 2,
    rows,
    fill: (table) => table.set(curves.flat().map((pd) => normalQuantile(pd))),
  });
  const draws = seededDraws();
  const figures = () => range(2, (period) => byName(sampler, sampler.drawGiven(draws, 1, period))).flat();
  const expected = range(2, (period) => range(5, (name) => conditionalPd(curves[rows[name]][period], FACTORS, name)));
  expectMeans(figures, 5000, expected.flat(), 0.008);
});

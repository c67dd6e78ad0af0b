import { contractSensitivities, createRng, factorCopula, gaussianCopula, normalCdf, normalQuantile } from "obligor";
import { nthToDefault, priceContract, simulateContractPrice, standardTrancheContract } from "obligor";
import { expect, test } from "vitest";
import { HULL_WHITE } from "../../../docs/examples/turnbullCases.js";
import { expectClose, expectRefusal, expectWithinError, range, total } from "../../support.js";
import { DATES, unlike } from "../indexTranches/support.js";

function remembered(f) {
  const known = new Map();
  return (x) => known.get(x) ?? known.set(x, f(x)).get(x);
}

function inverseOf(rising) {
  return remembered((target) => {
    let [low, high] = [-1e5, 1e5];
    while (high - low > 1e-10) {
      const middle = (low + high) / 2;
      [low, high] = rising(middle) < target ? [middle, high] : [low, middle];
    }
    return low;
  });
}

/** Hull and White's double t: the factor and each shock are Student's with 5 degrees, scaled to a variance of 1. */
function doubleT(correlation) {
  const cdf = (x) => {
    const angle = Math.atan(x / Math.sqrt(3));
    const cosine = Math.cos(angle);
    return Math.min(1, Math.max(0, 0.5 + (angle + Math.sin(angle) * cosine * (1 + (2 / 3) * cosine ** 2)) / Math.PI));
  };
  const quantile = inverseOf(cdf);
  const factorOf = remembered((z) => quantile(normalCdf(z)));
  const given = (threshold, z) => cdf((threshold - Math.sqrt(correlation) * factorOf(z)) / Math.sqrt(1 - correlation));
  const nodes = range(321, (j) => j / 20 - 8);
  const thresholdOf = inverseOf(
    (x) => total(nodes.map((z) => given(x, z) * Math.exp(-0.5 * z * z))) / 20 / Math.sqrt(2 * Math.PI),
  );
  return factorCopula({ factors: 1, conditionalPd: (pd, factors) => given(thresholdOf(pd), factors[0]) });
}

test("Hull and White's double t gives their spreads", { tags: "long" }, () => {
  const copula = doubleT(0.3);
  HULL_WHITE.filter(({ correlation }) => correlation === 0.3).forEach(({ options }, k) => {
    const published = [1713, 359, 136, 9][k];
    const spread = 1e4 * priceContract({ ...options, copula }).parSpread;
    expect(Math.abs(spread - published), String(spread)).toBeLessThan(Math.max(1, 0.025 * published));
  });
});

// The contracts leave out the first name, so that a name's row is not its place in the pool.
const loadings = range(8, (i) => (i === 2 ? -0.3 : 0.2 + 0.08 * i));
const gaussian = factorCopula({
  factors: 1,
  conditionalPd: (pd, factors, row) =>
    normalCdf((normalQuantile(pd) - loadings[row] * factors[0]) / Math.sqrt(1 - loadings[row] ** 2)),
});
const market = { names: unlike.names, discount: 0.03 };
const slice = standardTrancheContract({
  pool: unlike.pool.slice(1),
  attachment: 0.2,
  detachment: 0.8,
  ...DATES,
  coupon: 0.01,
});
const basket = nthToDefault({ pool: ["N1", "N2", "N6"], rank: 2, notional: 1, maturity: 1 });

test.each([slice, basket])("the Gaussian copula, written as one's own, gives a $kind the same price", (contract) => {
  const builtIn = gaussianCopula({ loadings: loadings.map((loading) => [loading]) });
  const [ours, theirs] = [gaussian, builtIn].map((copula) => priceContract({ ...market, contract, copula }));
  for (const leg of ["protectionLeg", "annuity"]) expectClose(ours[leg], theirs[leg], 1e-5);
});

test.each([slice, basket])("Clayton's copula gives a $kind the price of a simulation", { tags: "long" }, (contract) => {
  const copula = factorCopula({ factors: 1, conditionalPd: (pd, factors) => normalCdf(-factors[0]) ** (1 / pd - 1) });
  const { protectionLeg } = priceContract({ ...market, contract, copula });
  const simulated = simulateContractPrice({ ...market, contract, copula, paths: 100_000, rng: createRng(1) });
  expectWithinError(simulated.protectionLeg, protectionLeg, 0.03 * protectionLeg);
});

test("names that default in step, written as one's own copula, have the price of a correlation of 1", () => {
  const inStep = factorCopula({ factors: 1, conditionalPd: (pd, factors) => +(normalCdf(factors[0]) < pd) });
  const contract = { ...basket, pool: ["N1", "N6"] };
  const names = unlike.names.map((name) => ({ ...name, recovery: 0.4 }));
  const [ours, theirs] = [inStep, gaussianCopula({ correlation: 1 })].map((copula) =>
    priceContract({ ...market, names, contract, copula }),
  );
  expectClose(ours.protectionLeg, theirs.protectionLeg, 1e-6);
});

test("what a factor copula cannot give is refused by name", () => {
  const priceWith = (contract, factors, conditionalPd) => () =>
    priceContract({ ...market, contract, copula: factorCopula({ factors, conditionalPd }) });
  expectRefusal(
    priceWith(slice, 2, (pd) => pd),
    /several factors. Use simulateContractPrice/,
  );
  expectRefusal(
    priceWith(slice, 1, (pd) => pd / 2),
    "The mean of conditionalPd",
  );
  expectRefusal(
    priceWith(basket, 1, (pd, factors) => +(normalCdf(factors[0]) < pd)),
    /which name triggers/,
  );
  expectRefusal(
    () => contractSensitivities({ ...market, contract: slice, copula: gaussian }),
    /contractSensitivities.*factorCopula/,
  );
});

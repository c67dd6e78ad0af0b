// The benchmark's books. baseline.py receives them from here, so both sides run the very same numbers.
import { defaultCurve, gaussianCopula, studentCopula, transitionMatrix } from "obligor";
import { range } from "../docs/examples/books.js";
import { GRADES, published } from "../test/parts/ratings/published.js";

const frac = (x) => x - Math.floor(x);
const spread = (i) => frac(0.6180339887498949 * i);
const exposure = (i) => 100 ** frac(0.4142135623730951 * i);
const bankPd = (i) => 0.0003 * 200 ** spread(i);
const bankCorrelation = (pd) => 0.24 - 0.12 * (1 - Math.exp(-50 * pd));
const obligors = (size, pdOf) => range(size, (i) => ({ pd: pdOf(i), ead: exposure(i), lgd: 0.45 }));

export function bankBook({ size = 10_000, pdOf = bankPd, degreesOfFreedom } = {}) {
  const portfolio = obligors(size, pdOf);
  const dependence = {
    correlation: portfolio.map(({ pd }) => bankCorrelation(pd)),
    sectors: range(size, (i) => i % 10),
    sectorCorrelation: 0.5,
  };
  const copula = degreesOfFreedom ? studentCopula({ ...dependence, degreesOfFreedom }) : gaussianCopula(dependence);
  return { portfolio, copula };
}

export const stressedBook = () => bankBook({ pdOf: (i) => 0.1 + 0.3 * spread(i) });

export function denseBook() {
  const primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29];
  const loadings = range(1000, (i) => primes.map((p) => frac((i + 1) * Math.sqrt(p)) / Math.sqrt(10)));
  return { portfolio: obligors(1000, bankPd), copula: gaussianCopula({ loadings }) };
}

/** `ages` is how many distinct ages there are, spread over four years. */
export function loanTape({ size = 10_000, periods = 60, ages = 48 } = {}) {
  const curve = defaultCurve({ times: [1, 2, 3, 5, 10], cumulative: [0.005, 0.02, 0.04, 0.065, 0.09] });
  const loans = range(size, (i) => ({ curve, age: (4 * (i % ages)) / ages, ead: exposure(i), lgd: 0.45 }));
  return { loans, copula: gaussianCopula({ correlation: 0.15 }), periods };
}

/** Bonds spread evenly over the seven grades of CreditMetrics' matrix, on the bank book's sectors. */
export function ratedBook() {
  const { portfolio, copula } = bankBook();
  const prices = [1.0935, 1.0917, 1.0864, 1.0753, 1.0201, 0.9809, 0.8363, 0.5113];
  const positions = portfolio.map(({ ead }, i) => ({
    grade: GRADES[i % 7],
    values: prices.map((price) => ead * price),
  }));
  return { positions, transitions: transitionMatrix(published("creditmetrics")), copula };
}

export function betaBook() {
  const { portfolio, copula } = bankBook();
  return { portfolio: portfolio.map((row) => ({ ...row, lgd: { mean: 0.45, sd: 0.25 } })), copula };
}

/** Each name has a country and an industry. With `asMatrix` the same book is written as loadings. */
export function countryBook({ size = 10_000, countries = 30, industries = 60, asMatrix = false } = {}) {
  const portfolio = obligors(size, bankPd);
  const correlation = portfolio.map(({ pd }) => bankCorrelation(pd));
  const count = countries + industries;
  const matrix = range(count, (a) => range(count, (b) => (a === b ? 1 : 0.4 + 0.2 * Math.cos(a) * Math.cos(b))));
  const pairOf = (i) => [
    Math.floor(countries * frac(0.7548776662466927 * i) ** 2),
    countries + Math.floor(industries * frac(0.5698402909980532 * i)),
  ];
  if (asMatrix) {
    const loadings = range(size, pairOf).map(([a, b], i) =>
      range(count, (f) => (f === a || f === b ? Math.sqrt(correlation[i] / (2 + 2 * matrix[a][b])) : 0)),
    );
    return { portfolio, copula: gaussianCopula({ loadings, factorCorrelation: matrix }) };
  }
  const weights = range(size, (i) => Object.fromEntries(pairOf(i).map((f) => [`F${f}`, 1])));
  const sectorCorrelation = { sectors: range(count, (f) => `F${f}`), matrix };
  return { portfolio, copula: gaussianCopula({ correlation, weights, sectorCorrelation }) };
}

/** The matrix itself, so that making the copula is timed too. With `twins`, the last two names are one. */
export function matrixBook({ size = 2000, twins = false } = {}) {
  const at = (i) => (twins ? Math.min(i, size - 2) : i);
  const matrix = range(size, (i) =>
    range(size, (j) => (at(i) === at(j) ? 1 : 0.2 + 0.3 * 0.9 ** Math.abs(at(i) - at(j)))),
  );
  return { portfolio: obligors(size, bankPd), matrix };
}

export const invalidMatrix = () => range(250, (i) => range(250, (j) => (i === j ? 1 : 0.6 * Math.cos(i * j + i + j))));

export function firms() {
  const firm = (i) => ({ assetValue: 100, debt: 50 + 30 * spread(i), volatility: 0.25, drift: 0.03, ead: 1, lgd: 1 });
  return {
    firms: range(500, firm),
    copula: gaussianCopula({ correlation: 0.2 }),
    horizon: 1,
    steps: 12,
    defaultAt: "first-passage",
  };
}

/** The bank book's rows on one factor. */
export function oneFactorBook(size) {
  const portfolio = obligors(size, bankPd);
  return { portfolio, copula: gaussianCopula({ correlation: portfolio.map(({ pd }) => bankCorrelation(pd)) }) };
}

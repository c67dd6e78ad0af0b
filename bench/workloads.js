// The benchmark's books. baseline.py receives them from here, so both sides run the very same numbers.
import { defaultCurve, flatHazard, gaussianCopula, loanBalances, studentCopula, transitionMatrix } from "obligor";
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

/**
 * Each name has a country and an industry. `tilt` is how far the country's share of the two weights strays from a half,
 * and `between` the range of the factors' correlations. With `regions` a name has a third factor. With `asMatrix` the same
 * book is written as loadings.
 */
export function countryBook(options = {}) {
  const { size = 10_000, countries = 30, industries = 60, regions = 0, tilt = 0, between = [0.2, 0.6] } = options;
  const portfolio = obligors(size, options.pdOf ?? bankPd);
  const correlation = portfolio.map(({ pd }, i) => options.correlationOf?.(i) ?? bankCorrelation(pd));
  const count = countries + industries + regions;
  const [middle, half] = [(between[0] + between[1]) / 2, (between[1] - between[0]) / 2];
  const matrix = range(count, (a) => range(count, (b) => (a === b ? 1 : middle + half * Math.cos(a) * Math.cos(b))));
  const terms = range(size, (i) => {
    const lean = 2 * tilt * (2 * frac(i * Math.E) - 1);
    return [
      [Math.floor(countries * frac(0.7548776662466927 * i) ** 2), 1 + lean],
      [countries + Math.floor(industries * frac(0.5698402909980532 * i)), 1 - lean],
      ...(regions ? [[countries + industries + Math.floor(regions * frac(i * Math.PI)), 0.5]] : []),
    ];
  });
  if (options.asMatrix) {
    const loadings = terms.map((own, i) => {
      const variance = own.flatMap(([a, x]) => own.map(([b, y]) => x * y * matrix[a][b])).reduce((a, b) => a + b);
      const weightOf = new Map(own);
      return range(count, (f) => (weightOf.get(f) ?? 0) * Math.sqrt(correlation[i] / variance));
    });
    return { portfolio, copula: gaussianCopula({ loadings, factorCorrelation: matrix }) };
  }
  const weights = terms.map((own) => Object.fromEntries(own.map(([f, weight]) => [`F${f}`, weight])));
  const sectorCorrelation = { sectors: range(count, (f) => `F${f}`), matrix };
  return { portfolio, copula: gaussianCopula({ correlation, weights, sectorCorrelation }) };
}

const UNEQUAL = { countries: 35, industries: 55, tilt: 0.4, between: [0.1, 0.6], asMatrix: true };

/** The options of a spread of such books. */
export const COUNTRY_BOOKS = {
  "30 countries and 60 industries, equal weights": {},
  "35 and 55, unequal loadings": UNEQUAL,
  "5 and 10": { ...UNEQUAL, countries: 5, industries: 10 },
  "60 and 120": { ...UNEQUAL, countries: 60, industries: 120 },
  "35 and 55, independent factors": { ...UNEQUAL, between: [0, 0] },
  "35 and 55, asset correlations from 0.1 to 0.65": {
    ...UNEQUAL,
    correlationOf: (i) => 0.1 + 0.55 * frac(i * Math.LN2),
  },
  "35 and 55, and 12 regions": { ...UNEQUAL, regions: 12 },
  "35 and 55, a tenth of the PDs": { ...UNEQUAL, pdOf: (i) => bankPd(i) / 10 },
  "35 and 55, three times the PDs": { ...UNEQUAL, pdOf: (i) => 3 * bankPd(i) },
  "35 and 55, 2,000 obligors": { ...UNEQUAL, size: 2000 },
  "35 and 55, 50,000 obligors": { ...UNEQUAL, size: 50_000 },
};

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

/** Annuities over 360 months, each with its own rate and its own list of balances, under three scenarios. */
export function mortgageBook(size = 100_000) {
  const loans = range(size, (i) => {
    const effectiveRate = 0.02 + 0.06 * spread(i);
    const ead = loanBalances({ repayment: "annuity", principal: exposure(i), periods: 360, effectiveRate });
    return { grade: GRADES[i % 7], ead, lgd: 0.45, effectiveRate, stage: i % 5 === 0 ? 2 : 1 };
  });
  const scenarios = [
    { name: "Base", weight: 0.5, factors: [0, 0] },
    { name: "Down", weight: 0.3, factors: [-1.5, -1, -0.5] },
    { name: "Up", weight: 0.2, factors: [1, 0.5] },
  ];
  return {
    loans,
    periods: 360,
    transitions: transitionMatrix(published("creditmetrics")),
    correlation: 0.1,
    scenarios,
  };
}

/** 125 names, and five tranches on base correlation. */
export function indexWorkload() {
  const names = range(125, (i) => ({ id: `N${i}`, curve: flatHazard(0.002 * 15 ** spread(i)), recovery: 0.4 }));
  const detachments = [0.03, 0.07, 0.1, 0.15, 0.3];
  return {
    names,
    pool: names.map(({ id }) => ({ id, notional: 1e6 })),
    discount: 0.03,
    baseCorrelation: { detachments, correlations: [0.15, 0.26, 0.33, 0.43, 0.65] },
    slices: detachments.map((detachment, j) => ({
      attachment: detachments[j - 1] ?? 0,
      detachment,
      spread: j === 0 ? 0.05 : 0.01,
    })),
  };
}

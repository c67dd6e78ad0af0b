// Seeded awkward books. Each draws a few kinds of awkwardness, so that they come alone and in mixtures.
import { factorCopula, gaussianCopula, studentCopula } from "obligor";
import { range } from "../../docs/examples/books.js";
import { normalCdf, normalQuantile } from "../coverage/normal.js";

const dot = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0);
const clayton = (pd, factors) => (pd === 0 ? 0 : Math.exp(Math.log1p(-normalCdf(factors[0])) * (1 / pd - 1) || 0));

/** Each row's borrower and its loadings on one or two independent factors, and the form in which the library gets them. */
export function awkwardDependence({ uniform, oneOf }, size, forms) {
  const [form, ends, signed, shared] = [oneOf(...forms), uniform() < 0.4, uniform() < 0.2, uniform() < 0.35];
  const borrowers = range(size, (i) => (shared ? Math.floor(uniform(0, 0.7 * size)) : i));
  const angle = oneOf(Math.PI / 2, 1, 2.2);
  const own = range(size, () => {
    const correlation = ends ? oneOf(0, 1e-8, 0.2, 0.9, 0.999, 1) : uniform(0.03, 0.6);
    const loading = Math.sqrt(correlation) * (signed ? oneOf(1, 1, -1) : 1);
    return form.startsWith("two")
      ? oneOf([loading, 0], [loading * Math.cos(angle), loading * Math.sin(angle)])
      : [loading];
  });
  return {
    form,
    borrowers,
    loadings: borrowers.map((key) => (form === "clayton" ? [1] : own[key])),
    ...(form === "student" && { degrees: oneOf(3, 5, 12) }),
    ...(form === "clayton" && { conditionalPd: clayton }),
  };
}

export const ELLIPTICAL = [
  "one factor",
  "one factor",
  "one factor",
  "two factors",
  "two factors, as a matrix",
  "student",
];
export const ANY_FORM = [...ELLIPTICAL, "one factor, by hand", "two factors, by hand", "clayton"];

export function copulaOf({ form, loadings, borrowers: keys, degrees, conditionalPd }) {
  const borrowers = new Set(keys).size < keys.length ? keys : undefined;
  if (conditionalPd) return factorCopula({ factors: 1, conditionalPd, borrowers });
  if (form.endsWith("by hand")) {
    const thresholds = new Map();
    const gaussian = (pd, factors, row) => {
      if (!thresholds.has(pd)) thresholds.set(pd, normalQuantile(pd));
      const gap = thresholds.get(pd) - dot(loadings[row], factors);
      return normalCdf(gap / Math.sqrt(Math.max(1e-300, 1 - dot(loadings[row], loadings[row]))));
    };
    return factorCopula({ factors: loadings[0].length, conditionalPd: gaussian, borrowers });
  }
  if (form.endsWith("matrix")) {
    const matrix = loadings.map((a, i) =>
      loadings.map((b, j) => (keys[i] === keys[j] ? 1 : Math.max(-1, Math.min(1, dot(a, b))))),
    );
    return gaussianCopula({ matrix, borrowers });
  }
  return degrees
    ? studentCopula({ loadings, borrowers, degreesOfFreedom: degrees })
    : gaussianCopula({ loadings, borrowers });
}

/** Whole numbers, like sizes, twelve orders of size or one giant, in any unit of money. A long list may also have a few large ones. */
export function awkwardAmounts({ uniform, oneOf }, size) {
  const [kind, unit] = [oneOf("whole", "like", "like", "wide", "giant"), oneOf(1, 1, 1e-3, 1e6)];
  const amounts = range(size, () =>
    kind === "whole" ? oneOf(0, 1, 1, 2, 3, 10) : 10 ** uniform(0, kind === "wide" ? 12 : 1),
  );
  if (kind === "giant") amounts[Math.floor(uniform(0, size))] *= oneOf(30, 1e3, 1e6);
  const large = size > 30 ? oneOf(0, 2, 4) : 0;
  return amounts.map((amount, i) => amount * unit * (i < large ? oneOf(20, 100, 500) : 1));
}

function skewedLgd({ oneOf }) {
  const mean = oneOf(0.002, 0.05, 0.45, 0.97);
  return { mean, sd: oneOf(0.01, 0.5, 0.95) * Math.sqrt(mean * (1 - mean)) };
}

function protectionOf({ uniform, oneOf }, { portfolio, dependence: { borrowers }, wrongWay }) {
  const anyRow = () => Math.floor(uniform(0, portfolio.length));
  const left = portfolio.map(() => 1);
  return range(oneOf(1, 2, portfolio.length), () => ({ row: anyRow(), provider: anyRow() }))
    .filter(({ row, provider }) => borrowers[row] !== borrowers[provider] && !(wrongWay && portfolio[row].ead.values))
    .map((cover) => {
      const share = left[cover.row] * oneOf(1, 1, 0.5, 0.25, 0);
      left[cover.row] -= share;
      return { ...cover, share };
    });
}

const FEATURES = ["none", "none", "none", "none", "protection", "scenarios", "both", "samples", "downturn"];

/** A book is `small` if its outcomes can be listed, and `discrete` if no loss has a density. */
export function awkwardBook(
  study,
  { sizes = [1, 2, 3, 3, 4, 4, 5, 6, 12, 30], features = FEATURES, forms = ANY_FORM } = {},
) {
  const { uniform, oneOf } = study;
  const [level, size] = [oneOf(0.9, 0.99, 0.99, 0.999, 0.9999), oneOf(...sizes)];
  const feature = oneOf(...features);
  const dependence = awkwardDependence(study, size, ["none", "samples"].includes(feature) ? forms : ELLIPTICAL);
  const [ends, skewed, scenarios] = [uniform() < 0.5, uniform() < 0.2, oneOf(1, 2, 4)];
  const portfolio = awkwardAmounts(study, size).map((amount, i) => {
    const pd =
      ends && uniform() < 0.6 ? oneOf(0, 1, 1 - level, 1.02 * (1 - level), 1e-7, 0.5, 0.999) : 10 ** uniform(-3, -0.7);
    const some = (count) => range(count, () => amount * oneOf(-1, 0, uniform(), uniform(), uniform(1, 20)));
    let ead = amount;
    if (["scenarios", "both"].includes(feature) && (i === 0 || uniform() < 0.5))
      ead = { distribution: "scenarios", values: some(scenarios) };
    if (feature === "samples" && uniform() < 0.5)
      ead =
        skewed && amount > 0
          ? { distribution: "lognormal", mean: amount, sd: amount }
          : { distribution: "samples", samples: some(3) };
    return {
      id: `R${i}`,
      pd,
      ead,
      lgd: skewed && uniform() < 3 / size ? skewedLgd(study) : oneOf(1, 1, 0.5, 0.45, 0.45, ends ? 0 : 0.25),
    };
  });
  const book = { portfolio, dependence, level, small: size <= 6 };
  if (feature === "downturn") book.lgdModel = "frye-jacobs";
  if (["scenarios", "both"].includes(feature))
    book.wrongWay = dependence.form.endsWith("matrix")
      ? 0
      : oneOf(0, 0.5, -0.7, 0.95, 1, -1) * (dependence.degrees ? 0.9 : 1);
  if (["protection", "both"].includes(feature)) book.protection = protectionOf(study, book);
  return { ...book, discrete: !book.lgdModel && portfolio.every(({ ead, lgd }) => !ead.sd && !lgd.sd) };
}

// Deals, changes, tranches and stresses, against the enumeration of each book that they compare.
import * as obligor from "obligor";
import { range } from "../../docs/examples/books.js";
import { ANY_FORM, awkwardDependence, copulaOf } from "./books.js";
import { defaultOutcomes, meanExposure, measuresOf, total } from "./enumeration.js";
import { ENUMERATED } from "./measures.js";

const { createRng } = obligor;

export function checkDeals({ oneOf, uniform, holds }, { book, options, seed }) {
  if (book.protection || book.wrongWay !== undefined) return;
  const [{ level, portfolio }, outcomes] = [book, defaultOutcomes(book)];
  const deals = range(oneOf(1, 1, 2, 3), () => oneOf(...portfolio.keys())).map((first) =>
    [...portfolio.keys()].filter((row) => row === first || uniform() < 0.15),
  );
  const without = (rows, at) => measuresOf(outcomes, at, (losses) => total(losses.filter((_, i) => !rows.includes(i))));
  const run = { ...options, level, paths: 2000, rng: createRng(seed) };
  const engine = deals.length > 1 ? "compareDeals" : "incrementalRisk";
  const results =
    deals.length > 1 ? obligor.compareDeals({ ...run, deals }) : [obligor.incrementalRisk({ ...run, rows: deals[0] })];
  results.forEach(({ valueAtRisk, expectedShortfall, notes }, k) => {
    const others = deals.flat().filter((row) => !deals[k].includes(row));
    const [rest, whole] = [deals.flat(), others].map((rows) => without(rows, level));
    const [slack, where] = [ENUMERATED * whole.shortfall, ` of rows ${deals[k]}`];
    holds(`${engine}: ES`, expectedShortfall, whole.shortfall - rest.shortfall, slack, { notes, where });
    // VaR moves in jumps, so a miss is not gross if levels close by would explain it.
    const [restNear, wholeNear] = [deals.flat(), others].map((rows) =>
      [1.1, 0.9].map((times) => without(rows, 1 - times * (1 - level)).valueAtRisk[0]),
    );
    const near =
      valueAtRisk.value >= wholeNear[0] - restNear[1] - slack &&
      valueAtRisk.value <= wholeNear[1] - restNear[0] + slack;
    const truth = [whole.valueAtRisk[0] - rest.valueAtRisk[1], whole.valueAtRisk[1] - rest.valueAtRisk[0]];
    holds(`${engine}: VaR`, valueAtRisk, truth, slack, { notes, where, near });
  });
}

/** Two causes, each as a function that applies it or its opposite to a book. A row that is `absent` loses nothing. */
function awkwardCauses(study, { portfolio, dependence }) {
  const { oneOf, uniform } = study;
  // The last row may be added or removed, and then has only one date's inputs.
  const changing = (key, f) => {
    const values = portfolio.map((row, i) =>
      i === 0 || (i < portfolio.length - 1 && uniform() < 0.5) ? f(row[key]) : row[key],
    );
    return (book, on) =>
      on ? { ...book, portfolio: book.portfolio.map((row, i) => ({ ...row, [key]: values[i] })) } : book;
  };
  const other = awkwardDependence(study, portfolio.length, oneOf([dependence.form], ANY_FORM));
  const absent = (when) => (book, on) => (on === when ? { ...book, absent: portfolio.length - 1 } : book);
  const own = oneOf(
    ["pd", changing("pd", (pd) => oneOf(0, 1, pd / 2, Math.min(1, 1.01 * pd), 0.02))],
    ["exposure", changing("ead", (ead) => oneOf(0, 1.01, 100) * meanExposure({ ead }))],
    ["lgd", changing("lgd", () => oneOf(0, 0.46, 1))],
  );
  const rows =
    portfolio.length > 1
      ? [
          ["added", absent(false)],
          ["removed", absent(true)],
        ]
      : [];
  return [own, oneOf(["dependence", (book, on) => (on ? { ...book, dependence: other } : book)], ...rows)];
}

export function checkChange(study, { book, seed }) {
  if (book.protection || book.wrongWay !== undefined) return;
  const causes = awkwardCauses(study, book);
  const books = range(4, (bits) => causes.reduce((each, [, apply], k) => apply(each, Boolean(bits & (1 << k))), book));
  const shortfalls = books.map(
    (each) => measuresOf(defaultOutcomes(each), book.level, (losses) => total(losses.slice(0, each.absent))).shortfall,
  );
  const [before, after] = [books[0], books[3]].map(({ portfolio, dependence, absent }) => ({
    portfolio: portfolio.slice(0, absent),
    copula: copulaOf({
      ...dependence,
      loadings: dependence.loadings.slice(0, absent),
      borrowers: dependence.borrowers.slice(0, absent),
    }),
  }));
  const found = obligor.explainChange({ before, after, level: book.level, paths: 2000, rng: createRng(seed) });
  const [slack, { notes }] = [ENUMERATED * Math.max(...shortfalls), found];
  study.holds("explainChange: ES", found.before, shortfalls[0], slack, { notes, where: " before" });
  study.holds("explainChange: ES", found.after, shortfalls[3], slack, { notes, where: " after" });
  causes.forEach(([name], k) => {
    const truth = (shortfalls[1 + k] - shortfalls[0] + shortfalls[3] - shortfalls[2 - k]) / 2;
    study.holds("explainChange: cause", found.causes[name], truth, slack, {
      notes,
      where: ` ${name}, of ${causes.map(([each]) => each)},`,
    });
  });
}

/** A tranche whose ends lie on or between the book's outcomes. */
export function checkTranche({ oneOf, holds }, { book, truth, exact, losses }) {
  if (!(truth.shortfall > 0)) return;
  const attachment = oneOf(0, truth.valueAtRisk[0] / 2, truth.valueAtRisk[0]);
  const detachment = attachment + oneOf(0.01, 0.5, 10) * truth.shortfall;
  const { mean } = measuresOf(defaultOutcomes(book), book.level, (each) =>
    Math.max(0, Math.min(total(each), detachment) - attachment),
  );
  for (const pool of [exact, losses].filter(Boolean)) {
    const tranche = obligor.trancheLosses(pool, { attachment, detachment });
    const slack = (pool === exact ? 1e-3 : ENUMERATED) * (mean + (1 - book.level) * truth.shortfall);
    const notes = tranche.notes?.filter((note) => !note.includes("amounts of money"));
    holds(`trancheLosses, ${pool === exact ? "exact" : "simulated"}: EL`, obligor.expectedLoss(tranche), mean, slack, {
      notes,
    });
  }
}

/** The scenario that is found for another's cost has that cost, and lies no further out. */
export function checkReverseStress({ uniform, near, within }, { dependence }, options) {
  const used = [...dependence.loadings[0].keys()].filter((k) => dependence.loadings.some((row) => row[k] !== 0));
  if (used.length === 0) return;
  const costOf = (scenario) =>
    obligor.exactExpectedLoss({ portfolio: obligor.stressPortfolio({ ...options, scenario }).portfolio });
  const values = used.map(() => uniform(-4, 2));
  const [loss, further, nearer] = [1, 1.01, 0.99].map((times) =>
    costOf(Object.fromEntries(used.map((k, j) => [k, times * values[j]]))),
  );
  // Where the cost is flat, it may be at the end of its range.
  if (!(Math.min(Math.abs(further - loss), Math.abs(nearer - loss)) > 1e-6 * loss)) return;
  // The search does not resolve a loss that is next to nothing against the book.
  if (loss < 1e-12 * total(options.portfolio.map(meanExposure))) return;
  const { scenario, distance, notes } = obligor.reverseStress({ ...options, loss });
  if (notes.length === 0) near("reverseStress: the scenario's cost", costOf(scenario), loss, 1e-5 * loss);
  within("reverseStress: the distance", distance, 0, Math.hypot(...values), 1e-3);
}

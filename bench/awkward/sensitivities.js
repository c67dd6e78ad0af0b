// The slopes of ES, against finite differences of the enumeration.
import { riskSensitivities } from "obligor";
import { defaultOutcomes, meanExposure, measuresOf } from "./enumeration.js";

/** The book with one of a row's inputs times a factor, and that input's size. */
function moved(book, row, input, factor) {
  const { portfolio, dependence } = book;
  const own = portfolio[row];
  if (input === "correlation") {
    const loadings = dependence.loadings.with(
      row,
      dependence.loadings[row].map((x) => x * Math.sqrt(factor)),
    );
    return [{ ...book, dependence: { ...dependence, loadings } }, Math.hypot(...dependence.loadings[row]) ** 2];
  }
  const value =
    input === "ead" && own.ead.samples ? { samples: own.ead.samples.map((x) => x * factor) } : own[input] * factor;
  return [
    { ...book, portfolio: portfolio.with(row, { ...own, [input]: value }) },
    input === "ead" ? meanExposure(own) : own[input],
  ];
}

/** One slope of one row. Where ES has a kink, any slope between those of its two sides is right. */
export function checkSensitivities({ oneOf, holds }, { book, options, truth, solvable, losses }) {
  const { portfolio, dependence, level } = book;
  if (options.copula.kind === "factor" || book.protection || book.wrongWay !== undefined) return;
  const row = oneOf(...portfolio.keys());
  const alone = dependence.borrowers.filter((key) => key === dependence.borrowers[row]).length === 1;
  const results = [...(solvable ? [undefined] : []), losses].map((losses) =>
    riskSensitivities({ ...options, level, losses }),
  );
  const inputs = ["pd", "ead", "lgd", ...(alone && !dependence.form.endsWith("matrix") ? ["correlation"] : [])];
  for (const input of dependence.form === "one factor" ? inputs : [oneOf(...inputs)]) {
    const [, size] = moved(book, row, input, 1);
    const step = ["pd", "correlation"].includes(input) ? 1e-3 * Math.min(1, (1 - size) / size) : 1e-3;
    if (!(size > 0 && step > 1e-9)) continue;
    const slopes = [-step, step].map(
      (change) =>
        (measuresOf(defaultOutcomes(moved(book, row, input, 1 + change)[0]), level).shortfall - truth.shortfall) /
        (change * size),
    );
    slopes.sort((a, b) => a - b);
    results.forEach(({ obligors, notes }, k) => {
      const exact = solvable && k === 0;
      const slack = 5e-3 * Math.abs(slopes[1]) + (((exact ? 1e-3 : 1e-4) + 1e-8 / step) * truth.shortfall) / size;
      const others = notes?.filter((note) => !note.includes("no ordinary slope"));
      holds(`riskSensitivities, ${exact ? "exact" : "simulated"}: ${input}`, obligors[row][input], slopes, slack, {
        notes: others,
        where: ` of row ${row}`,
      });
    });
  }
}

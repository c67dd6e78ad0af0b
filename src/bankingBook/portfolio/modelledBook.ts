import { likelyLoss } from "../../engine/book/likelyLoss.js";
import type { Covers, ModelledBook } from "../../engine/book/modelledBook.js";
import { combineRows } from "../../foundation/numerics/linear/sparseRows.js";
import { indices, listBy, pick, sum, tabulate, unit, where } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { withCheckedPds } from "../../parts/copula/custom/checkConditionalPd.js";
import { type FactorModel, factorModel, narrowed, toThresholds } from "../../parts/copula/factorModel.js";
import type { RandomExposure } from "../../parts/severity/obligor.js";
import {
  exposureMoments,
  pickSeverity,
  type RandomParts,
  type Severity,
  severityMoments,
} from "../../parts/severity/severity.js";
import type { Book, Holdings } from "./book.js";

/** The scenarios from best to worst, by the sum over the rows of PD times LGD times exposure. */
export function rankedScenarios({ pd, severity, scenarioRows }: Holdings): Int32Array {
  const samplesOf = (i: number): Numbers =>
    (severity.random[i]?.ead as { samples?: Numbers } | undefined)?.samples ?? [];
  const totals = new Float64Array(scenarioRows.reduce((most, i) => Math.max(most, samplesOf(i).length), 0));
  for (const i of scenarioRows) {
    const [samples, weight] = [samplesOf(i), pd[i] * severity.fixed[i] * (severity.random[i]?.lgd?.mean ?? 1)];
    for (let s = 0; s < samples.length; s++) totals[s] += weight * Math.max(0, samples[s]);
  }
  return indices(totals.length).sort((a, b) => totals[a] - totals[b] || a - b);
}

/** The mean of the rows' loadings, weighted by expected loss, as a unit vector of the factors. */
export function leadingFactor(model: FactorModel, pd: Float64Array, severity: Severity): Float64Array {
  const [{ mean }, weights] = [severityMoments(severity), new Float64Array(model.directions.height)];
  pd.forEach((p, i) => (weights[model.group[i]] += p * mean[i] * model.loading[i]));
  return unit(combineRows(model.drivers, combineRows(model.directions, weights)));
}

/** The rows' severities with each scenario exposure at its mean, and the multiples of that in each scenario. */
function withScenarios(input: Book, book: ModelledBook): ModelledBook {
  const [order, isScenario] = [rankedScenarios(input), new Set(input.scenarioRows)];
  const rows = where(
    book.rows.length,
    (row) => isScenario.has(book.rows[row]) && Boolean(book.severity.random[row]?.ead),
  );
  if (rows.length === 0) return book;
  const [fixed, random] = [book.severity.fixed.slice(), book.severity.random.slice()];
  const [place, multiples] = [new Int32Array(fixed.length).fill(-1), new Float64Array(rows.length * order.length)];
  rows.forEach((row, k) => {
    const { ead, lgd } = random[row] as {
      ead: Extract<RandomExposure, { samples: unknown }>;
      lgd?: RandomParts["lgd"];
    };
    const [mean] = exposureMoments(ead);
    order.forEach(
      (s, rank) => (multiples[k * order.length + rank] = mean > 0 ? Math.max(0, ead.samples[s]) / mean : 0),
    );
    [place[row], fixed[row], random[row]] = [k, fixed[row] * mean, lgd ? { lgd } : null];
  });
  const [leading, wrongWay] = [leadingFactor(book.model, book.pd, book.severity), input.wrongWay ?? 0];
  const severity = { fixed, random: random.some(Boolean) ? random : [] };
  return { ...book, severity, scenarios: { place, count: order.length, multiples, wrongWay, leading } };
}

/** A provider that cannot default is not among the rows. It has the row -1, and always pays. */
function coversOf({ protection = [], providers = [] }: Book, rows: Int32Array): Covers {
  const places = new Map(Array.from(rows, (i, row) => [i, row]));
  const held = protection.filter(({ row }) => places.has(row));
  const providerRows = providers.filter(({ row }) => places.has(row));
  return {
    byRow: listBy(indices(held.length), rows.length, (k) => places.get(held[k].row) as number),
    provider: Int32Array.from(held, ({ provider }) => places.get(provider) ?? -1),
    share: Float64Array.from(held, ({ share }) => share),
    providers: providerRows.map((terms) => ({ ...terms, row: places.get(terms.row) as number })),
  };
}

/** The rows of a portfolio whose loss is uncertain or that provide protection, on the factors that they use. */
export function modelled(input: Book): ModelledBook {
  const { pd, severity, copula, downturn, protection = [] } = input;
  const whole = withCheckedPds(factorModel(copula, pd.length), (i) => (severity.fixed[i] > 0 ? [pd[i]] : []));
  const [covered, providing] = [
    new Set(protection.map(({ row }) => row)),
    new Set(protection.map(({ provider }) => provider)),
  ];
  const isSure = (i: number): boolean =>
    pd[i] === 1 && !severity.random[i] && !(downturn && downturn[i] < 1) && !covered.has(i) && !providing.has(i);
  const rows = where(pd.length, (i) => pd[i] > 0 && (severity.fixed[i] > 0 || providing.has(i)) && !isSure(i));
  const thresholds = (f: (i: number) => number): Float64Array =>
    toThresholds(
      tabulate(rows.length, (k) => f(rows[k])),
      whole.degrees,
    );
  const book = {
    ...narrowed(whole, rows),
    rows,
    allFactors: whole.drivers.width,
    pd: pick(pd, rows),
    severity: pickSeverity(severity, rows),
    threshold: thresholds((i) => pd[i]),
    sure: sum(pick(severity.fixed, where(pd.length, isSure))),
    ...(downturn && { downturn: { lgd: pick(downturn, rows), threshold: thresholds((i) => pd[i] * downturn[i]) } }),
    ...(protection.length > 0 && { covers: coversOf(input, rows) }),
  };
  return input.scenarioRows.length > 0 ? withScenarios(input, book) : book;
}

/** Each row's loss if that is sure, and otherwise 0. */
export function sureLosses({ pd, severity }: Holdings, { rows }: ModelledBook): Float64Array {
  const sure = severity.fixed.map((loss, i) => (pd[i] === 1 ? loss : 0));
  for (const row of rows) sure[row] = 0;
  return sure;
}

/** What a result must know of the losses that no path can fall below, or that most lie round. */
export function floorsOf(book: ModelledBook): { minimumLoss?: number; baseLoss?: number } {
  const [{ sure }, likely] = [book, likelyLoss(book)];
  return { ...(sure > 0 && { minimumLoss: sure }), ...(likely > 0 && { baseLoss: sure + likely }) };
}

import type { Merger } from "../../../foundation/blocks/simulation.js";
import { formatLevel, formatNumber } from "../../../foundation/display/format.js";
import { displayedAsTable, harmless, type Rows } from "../../../foundation/display/table.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import { forwardsOf } from "../../../parts/curves/discountCurve.js";
import { bounded, type Estimate, estimate, estimateWriter, rescale } from "../../../parts/lossMetrics/estimate.js";
import { valueAtRisk } from "../../../parts/lossMetrics/measures.js";
import { controlledParts, FEWEST_VALUATIONS, largestPayment } from "../accounting/accounts.js";
import { atLeastZero, batchMerger, Figure, type SlotReader } from "../accounting/figure.js";
import type { Bounds } from "../accounting/result.js";
import { setSlot, SPREAD_ERROR, VALUATIONS, VALUE_GAP } from "../plan.js";
import { type ProfilePart, type ProfilePlan, slotsPerPoint } from "./profilePlan.js";

/** What one counterparty would owe us at a close-out, less collateral, in money of that date. It logs as a table. */
export interface ExposureProfile {
  /** Its id. */
  readonly counterparty: string;
  /** In years. */
  readonly times: number[];
  /** For each time, the expected exposure given that it defaults just then. */
  readonly atDefault: Bounds[];
  /** For each time, the same given that it is still alive. Wrong-way risk is the excess of `atDefault` over this. */
  readonly ifAlive: Bounds[];
  /** The level of the PFE. It and the PFE need a one-factor Gaussian copula, no custom contract, and no `continuations`. */
  readonly level?: number;
  /** For each time, the potential future exposure (PFE): the exposure's quantile at `level`, given that it is alive. */
  readonly potential?: Estimate[];
  /** The same quantile, given that it defaults just then. */
  readonly potentialAtDefault?: Estimate[];
  /** What you must know before you trust this run, if anything. */
  readonly notes?: string[];
}

/** Bounds on the discounted mean at one point. */
function meanAt(plan: ProfilePlan, read: SlotReader, point: number): Figure[] {
  const { times, known, sets, batches, paths } = plan;
  const [lower, upper] = [0, 1].map(() => Figure.known(known[point], batches));
  const open = [...sets.keys()].filter((index) => times[point >> 1] < sets[index].maturity);
  if (plan.loadings && open.length > 0) {
    upper.add(read(point)).tooFewPaths = paths < FEWEST_VALUATIONS;
    for (const index of open) upper.allowFor(largestPayment(plan, sets[index]) / paths);
    return [upper, upper];
  }
  for (const index of open) {
    const field: SlotReader = (offset) => read(point * slotsPerPoint(plan) + setSlot(plan, index, 0) + offset);
    const [most, gap] = [controlledParts(field)[0], field(VALUE_GAP)];
    most.spreadError = field(SPREAD_ERROR).value;
    most.tooFewPaths = field(VALUATIONS).value * paths < FEWEST_VALUATIONS - 0.5;
    upper.add(most);
    lower.add(most).add(gap, gap.value > 0 ? -1 : 0);
  }
  return [lower, upper];
}

function tableOf({ times, atDefault, ifAlive, level, potential, potentialAtDefault }: ExposureProfile): Rows {
  const ends = (series: Bounds[], end: keyof Bounds): Estimate[] => series.map((bounds) => bounds[end]);
  const apart = [...atDefault, ...ifAlive].some(({ lower, upper }) => lower.value !== upper.value);
  type Column = readonly [heading: string, figures: readonly Estimate[], withError: boolean];
  const means = (heading: string, series: Bounds[]): Column[] =>
    apart
      ? [
          [`${heading}, from`, ends(series, "lower"), false],
          ["to", ends(series, "upper"), true],
        ]
      : [[heading, ends(series, "upper"), true]];
  const columns = [...means("At default", atDefault), ...means("If alive", ifAlive)];
  if (level && potential && potentialAtDefault) {
    const heading = `${formatLevel(level)} PFE`;
    columns.push([`${heading} at default`, potentialAtDefault, true], [`${heading} if alive`, potential, true]);
  }
  const all = columns.flatMap(([, figures]) => figures);
  const largest = extent(all.map(({ value }) => value))[1];
  const write = estimateWriter(all.filter(({ value }) => value >= 1e-3 * largest));
  return [
    ["Time", ...columns.flatMap(([heading, , withError]) => (withError ? [heading, "Std error"] : [heading]))],
    ...times.map((time, k) => [
      formatNumber(time),
      ...columns.flatMap(([, figures, withError]) => write(figures[k]).slice(0, withError ? 2 : 1)),
    ]),
  ];
}

function profileOf(plan: ProfilePlan, read: SlotReader, exposures: readonly Float64Array[]): ExposureProfile {
  const { times, market, counterparties, potential, sets } = plan;
  const growth = times.map((time) => Math.exp(forwardsOf(market.discount).integral(time)));
  const [atDefault, ifAlive] = [0, 1].map((series) =>
    times.map((_, k): Bounds => {
      const [lower, upper] = meanAt(plan, read, 2 * k + series).map((mean) => rescale(atLeastZero(mean), growth[k]));
      return { lower, upper };
    }),
  );
  const last = extent([...sets, ...(potential?.solved ?? [])].map(({ maturity }) => maturity))[1];
  const quantiles = (series: number, level: number): Estimate[] =>
    times.map((time, k) =>
      time < last
        ? rescale(bounded(valueAtRisk(exposures[2 * k + series], level), 0, Infinity), growth[k])
        : estimate(0),
    );
  const [{ id }, notes] = [counterparties[0], [...plan.notes]];
  const profile: ExposureProfile = {
    counterparty: id,
    times,
    atDefault,
    ifAlive,
    ...(potential && {
      level: potential.level,
      potential: quantiles(1, potential.level),
      potentialAtDefault: quantiles(0, potential.level),
    }),
    ...(notes.length > 0 && { notes }),
  };
  return displayedAsTable(profile, `Exposure to ${harmless(id)}`, () => tableOf(profile), notes);
}

export function profileMerger(plan: ProfilePlan): Merger<ProfilePart, ExposureProfile> {
  const points = 2 * plan.times.length;
  const exposures = Array.from({ length: points }, () => new Float64Array(plan.potential?.paths ?? 0));
  const means = batchMerger(plan, (read) => profileOf(plan, read, exposures), points * slotsPerPoint(plan));
  return {
    add(part, firstPath) {
      const kept = part.exposures.length / points;
      means.add(part.sums, firstPath);
      if (kept > 0)
        exposures.forEach((all, k) => all.set(part.exposures.subarray(k * kept, (k + 1) * kept), firstPath));
    },
    finish: () => means.finish(),
  };
}

import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../foundation/display/table.js";
import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { dot, extent, spaced } from "../../foundation/numerics/vectors.js";
import { checkNumber, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { TERM } from "../../parts/curves/times.js";
import { type Estimate, estimate, estimateWriter, UNSEEN } from "../../parts/lossMetrics/estimate.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import { sampledVar } from "../../parts/lossMetrics/views/sampledView.js";
import { checkCube, type CheckedCube, pathCount, type ValueCube, valuesAt } from "./cube.js";
import { FEWEST_PATHS, otherSide, unseenExposure, withUnseenPaths } from "./fewPaths.js";

/** The options of {@link exposureMeasures}. */
export interface ExposureMeasuresOptions extends ProgressOptions {
  /** The values of one netting set, less any collateral. */
  readonly cube: ValueCube;
  /** Of the potential future exposure. The default is 0.95. */
  readonly level?: number;
  /** EPE and effective EPE are averages up to this time, or to the cube's last if that is earlier. The default is 1 year. */
  readonly horizon?: number;
}

/** A netting set's exposure, in the money of its cube. Every figure is 0 or more. It logs as a table. */
export interface ExposureMeasures {
  /** The cube's dates, in years. */
  readonly times: number[];
  /** Expected exposure (EE) at each date: the mean of max(value, 0). */
  readonly expected: Estimate[];
  /** What we expect to owe at each date: the mean of max(-value, 0). */
  readonly expectedNegative: Estimate[];
  /** Potential future exposure (PFE) at each date: the quantile of max(value, 0) at `level`. */
  readonly potential: Estimate[];
  /** Effective EE at each date: the greatest EE so far, starting from today's exposure if the cube has it. */
  readonly effective: number[];
  /** Expected positive exposure: the average of EE over the horizon. Each date stands for the step that ends at it. */
  readonly epe: number;
  /** The same average of effective EE. */
  readonly effectiveEpe: number;
  /** The greatest PFE at any date. */
  readonly peak: number;
  /** Of the PFE. */
  readonly level: number;
  /** What the paths are too few for, and other warnings. It is absent if there are none. */
  readonly notes?: string[];
}

function meanExposure(rising: Float64Array): Estimate {
  const mean = sampleMean({ losses: rising, strata: 1 }, (value) => Math.max(0, value));
  return withUnseenPaths(mean, unseenExposure(rising) / rising.length);
}

function notesOn(
  cube: CheckedCube,
  { expected, expectedNegative, potential, level }: ExposureMeasures,
  end: number,
): string[] {
  const notes: string[] = [];
  if (potential.some(({ standardError }) => standardError === Infinity)) {
    const needed = formatNumber(Math.ceil(UNSEEN / -Math.log(level)));
    notes.push(`PFE at ${formatLevel(level)} has no upper bound from ${pathCount(cube)}. It needs at least ${needed}.`);
  }
  const largest = expected.reduce((a, b) => (b.value > a.value ? b : a));
  const owing = valuesAt(cube, expected.indexOf(largest)).filter((value) => value > 0).length;
  if (largest.standardError > 0 && owing < FEWEST_PATHS)
    notes.push(
      `The greatest EE rests on ${owing} of ${pathCount(cube)}, so EE and its errors are rough. Use more paths.`,
    );
  const endedAt = firstIndex(expected.length, (j) => cube.times[j] >= end);
  let live = expected.length;
  while (live > 0 && expected[live - 1].value === 0 && expectedNegative[live - 1].value === 0) live--;
  if (live > 0 && live <= endedAt) {
    notes.push(
      `Every value is 0 after year ${formatNumber(cube.times[live - 1], 4)}, but EPE averages up to year ` +
        `${formatNumber(end, 4)}. If all the trades have matured by then, give the last maturity as horizon.`,
    );
  }
  return notes;
}

function tableRows(measures: ExposureMeasures, end: number): Rows {
  const { times, expected, expectedNegative, potential, effective, epe, effectiveEpe, peak, level } = measures;
  const series = [expected, expectedNegative, potential];
  const write = estimateWriter(series.map((figures) => figures.reduce((a, b) => (b.value > a.value ? b : a))));
  const plain = (value: number): string => write(estimate(value))[0];
  const dates = spaced(times.length, 10).map((j) => [
    formatNumber(times[j], 4),
    ...series.flatMap((figures) => write(figures[j]).slice(0, 2)),
    plain(effective[j]),
  ]);
  return [
    ["Year", "EE", "Std error", "Negative EE", "Std error", `PFE ${formatLevel(level)}`, "Std error", "Effective EE"],
    ...dates,
    [`Average to ${formatNumber(end, 4)}`, plain(epe), "", "", "", "", "", plain(effectiveEpe)],
    ["Peak", "", "", "", "", plain(peak), "", ""],
  ];
}

/**
 * Expected, negative and potential future exposure at each date of a cube, with Basel's effective EE, EPE and effective
 * EPE. They are in the cube's own money, so those of a discounted cube are discounted. Errors take the paths as independent.
 *
 * @throws {@link InputError} for a bad cube, level or horizon.
 * @example
 * ```ts
 * const cube = { times: [0.5, 1], values: [[8, -2], [-4, 2]] };
 * exposureMeasures({ cube }).effective; // [4, 4]
 * exposureMeasures({ cube }).epe; // 2.5
 * ```
 */
export function exposureMeasures(options: ExposureMeasuresOptions): ExposureMeasures {
  checkKeys(options, ["cube", "level", "horizon", "onProgress"], "exposureMeasures");
  const [level, horizon] = [
    checkNumber(options.level ?? 0.95, LEVEL, "level"),
    checkNumber(options.horizon ?? 1, TERM, "horizon"),
  ];
  const cube = checkCube(options.cube);
  const { times, today = 0 } = cube;

  const [expected, expectedNegative, potential]: Estimate[][] = [[], [], []];
  const effective: number[] = [];
  const progress = new Progress(times.length, options.onProgress);
  times.forEach((_, j) => {
    const rising = valuesAt(cube, j).sort();
    expected.push(meanExposure(rising));
    expectedNegative.push(meanExposure(otherSide(rising)));
    potential.push(sampledVar({ kind: "sampled", losses: rising.map((value) => Math.max(0, value)) }, level));
    effective.push(Math.max(effective[j - 1] ?? today, expected[j].value));
    progress.step();
  });

  const end = Math.min(horizon, times[times.length - 1]);
  const weights = times.map((time, j) => Math.max(0, Math.min(time, end) - (times[j - 1] ?? 0)) / end);
  const epe = dot(
    weights,
    expected.map(({ value }) => value),
  );
  const peak = extent(potential.map(({ value }) => value))[1];
  const measures = {
    times,
    expected,
    expectedNegative,
    potential,
    effective,
    epe,
    effectiveEpe: dot(weights, effective),
    peak,
    level,
  };
  const notes = notesOn(cube, measures, end);
  const title = `Exposure (${pathCount(cube)}${cube.discounted ? ", in today's money" : ""})`;
  return displayedAsTable(
    progress.finish({ ...measures, ...(notes.length > 0 && { notes }) }),
    title,
    () => tableRows(measures, end),
    notes,
  );
}

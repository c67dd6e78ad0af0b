import { formatFixed, formatNumber, magnitudeOf } from "../../foundation/display/format.js";
import { displayer } from "../../foundation/display/hooks.js";
import { harmless } from "../../foundation/display/table.js";

/**
 * A figure with its sampling error. An exact figure has a standard error of 0. When there are too few paths to
 * bound a figure, its standard error and the open end of its interval are infinite.
 */
export interface Estimate {
  /** The best estimate. */
  readonly value: number;
  /** The standard deviation of `value` from one seed to another. */
  readonly standardError: number;
  /** A 95% confidence interval. It need not be symmetric about `value`. */
  readonly interval: readonly [number, number];
  /** What you must know before you trust this figure, if anything. It prints with the figure. */
  readonly note?: string;
}

/** The 97.5% point of the standard normal. */
export const Z95 = 1.959963984540054;

/** -log(0.025): an event not seen in n paths has, with 97.5% confidence, a probability below this over n. */
export const UNSEEN = 3.6888794541139363;

/** A value, its standard error and its interval, as text. */
type Cells = [string, string, string];

/** Why a figure's error is infinite. One with a note gives its own reason there, and may have no paths at all. */
function whyUnbounded(note: string | undefined): string {
  return note ? "error unknown" : "too few paths";
}

/** One figure, to the digits that its error warrants. */
export function estimateCells({ value, standardError, interval, note }: Estimate): Cells {
  const digits =
    standardError > 0 ? Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(standardError)) : 7;
  const format = (x: number): string => formatNumber(x, Math.min(9, Math.max(3, digits + 2)));
  if (standardError === Infinity) return [format(value), whyUnbounded(note), interval.map(format).join(" to ")];
  if (interval[0] === interval[1]) return [format(value), "0", ""];
  return [format(value), formatNumber(standardError, 2), interval.map(format).join(" to ")];
}

/** Enough decimals for two digits of each error and four of each exact value, but not for nine of the largest. */
function decimalsFor(figures: readonly Estimate[], fewest: number): number {
  let [wanted, largest] = [0, 0];
  for (const { value, standardError } of figures) {
    largest = Math.max(largest, Math.abs(value));
    if (standardError > 0 && standardError < Infinity) wanted = Math.max(wanted, 1 - magnitudeOf(standardError));
    else if (value !== 0) wanted = Math.max(wanted, 3 - magnitudeOf(value));
  }
  return Math.max(fewest, Math.min(wanted, 7 - magnitudeOf(largest)));
}

/** A function that writes any of some figures in one unit, all with the same number of decimals. */
export function estimateWriter(figures: readonly Estimate[], fewestDecimals = 0): (figure: Estimate) => Cells {
  const decimals = decimalsFor(figures, fewestDecimals);
  if (decimals > 15) return estimateCells;
  const format = (x: number): string => formatFixed(x, decimals);
  return ({ value, standardError, interval, note }) => [
    format(value),
    standardError === Infinity ? whyUnbounded(note) : format(standardError),
    interval[0] === interval[1] ? "" : interval.map(format).join(" to "),
  ];
}

/** Rows for a table of named estimates. Each list is in one unit, and has one number of decimals. */
export function estimateRows(heading: string, ...lists: (readonly (readonly [string, Estimate])[])[]): string[][] {
  const rows = lists.flatMap((named) => {
    const figures = named.map(([, figure]) => figure);
    // No figure may show as 0 for being small beside another, unless it is so small as to be that one's rounding.
    const sizes = figures.map(({ value }) => Math.abs(value));
    const smallest = Math.min(...sizes.filter((size) => size > 1e-12 * Math.max(...sizes)));
    const write = estimateWriter(figures, Math.max(0, 1 - magnitudeOf(smallest)));
    return named.map(([name, figure]) => [name, ...write(figure)]);
  });
  return [[heading, "Value", "Std error", "95% interval"], ...rows];
}

/** A figure for a label, which ends at the first digit of its error: "39,400,000 ± 300,000". */
export function estimateLabel({ value, standardError, note }: Estimate): string {
  const rounded = (x: number, digits: number): string => formatNumber(Number(x.toPrecision(digits)), digits);
  if (standardError === Infinity) return `${rounded(value, 2)} (${whyUnbounded(note)})`;
  if (!(standardError > 1e-12 * Math.abs(value))) return formatNumber(value);
  const place = magnitudeOf(Number(standardError.toPrecision(1)));
  const digits = Math.max(1, magnitudeOf(value) - place + 1);
  const text = place < 0 && place > -8 ? formatFixed(value, -place) : rounded(value, digits);
  return `${text} ± ${rounded(standardError, 1)}`;
}

function describe(figure: Estimate): string {
  const [[value, error, interval], note] = [
    estimateCells(figure),
    figure.note ? `\nNote: ${harmless(figure.note)}` : "",
  ];
  if (figure.standardError === Infinity) return `${value} (${error}; 95%: ${interval})${note}`;
  return (interval ? `${value} ± ${error} (95%: ${interval})` : value) + note;
}

const readable = /* @__PURE__ */ displayer(describe);

export function estimate(
  value: number,
  standardError = 0,
  low = value - Z95 * standardError,
  high = value + Z95 * standardError,
): Estimate {
  // Adding 0 turns -0 into 0.
  return readable<Estimate>({ value: value + 0, standardError, interval: [low + 0, high + 0] });
}

/** The same figure with a note, if there is one. */
export function noted(figure: Estimate, note: string | undefined): Estimate {
  return note ? readable({ ...figure, note }) : figure;
}

/** The estimate of offset + scale * X. */
export function rescale({ value, standardError, interval, note }: Estimate, scale: number, offset = 0): Estimate {
  if (scale === 0) return estimate(offset);
  const [low, high] = (scale > 0 ? interval : [interval[1], interval[0]]).map((end) => offset + scale * end);
  return noted(estimate(offset + scale * value, Math.abs(scale) * standardError, low, high), note);
}

/** Cuts an interval to the range in which the true figure is known to lie. It always holds the value. */
export function bounded({ value, standardError, interval }: Estimate, least: number, most: number): Estimate {
  const low = Math.min(value, Math.max(least, interval[0]));
  return estimate(value, standardError, low, Math.max(value, Math.min(most, interval[1])));
}

/** An estimate for which only the interval is known; the standard error is the one that its longer side implies. */
export function fromInterval(value: number, low: number, high: number): Estimate {
  return estimate(value, Math.max(high - value, value - low) / Z95, low, high);
}

/**
 * The estimate of a mean, from the sums of the squares and cubes of its terms' deviations, each term already divided
 * by the number of terms. Losses are skewed, and a symmetric interval would miss too often on the long side. So that
 * side is lengthened by the first Edgeworth term of the studentised mean (Hall, 1992), and both by Student's factor.
 */
export function fromDeviations(
  value: number,
  squares: number,
  cubes: number,
  count: number,
  degrees: number,
): Estimate {
  if (degrees < 1) return estimate(value, Infinity);
  if (!(squares > 0)) return estimate(value);
  const standardError = Math.sqrt((squares * count) / degrees);
  const skew = Math.max(-1, Math.min(1, cubes / squares / Math.sqrt(squares)));
  const stretch = (skew * (2 * Z95 * Z95 + 1)) / 6;
  // The series in 1 / degrees for the t quantile, with a last term that makes it exact at one degree of freedom.
  const t = Z95 + 2.3723 / degrees + 2.8225 / degrees ** 2 + 2.556 / degrees ** 3 + 2.996 / degrees ** 5;
  const [below, above] = [t + Math.max(0, -stretch), t + Math.max(0, stretch)];
  return estimate(value, standardError, value - below * standardError, value + above * standardError);
}

/** The share of paths on which something happened, with Wilson's (1927) interval, corrected for continuity. */
export function proportion(hits: number, paths: number): Estimate {
  const wilson = (count: number, side: number): number =>
    (count + (Z95 * Z95) / 2 + side * Z95 * Math.sqrt(count * (1 - count / paths) + (Z95 * Z95) / 4)) /
    (paths + Z95 * Z95);
  const value = hits / paths;
  const low = hits === 0 ? 0 : wilson(hits - 0.5, -1);
  const high = hits === paths ? 1 : wilson(hits + 0.5, 1);
  if (hits === 0 || hits === paths) return fromInterval(value, low, high);
  return estimate(value, Math.sqrt((value * (1 - value)) / paths), low, high);
}

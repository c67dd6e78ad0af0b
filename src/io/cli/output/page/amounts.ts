import { formatFixed, magnitudeOf } from "../../../../foundation/display/format.js";
import { extent } from "../../../../foundation/numerics/vectors.js";
import type { Estimate } from "../../../../parts/lossMetrics/estimate.js";

const SCALES = ["", "thousand", "million", "billion", "trillion"];

/** A `--currency` such as "EUR m" or "TEUR", which says that the file's amounts are already scaled. */
const SCALED =
  /(?<!\p{L})(k|m|mm|mn|mio|mln|mrd|b|bn|tsd|thousands?|millions?|billions?|lakhs?|crores?)(?!\p{L})|000|\b[tkm](eur|usd|chf|gbp|sek|nok|dkk)\b/iu;

/** The one unit in which a page gives every amount. */
export interface Unit {
  readonly size: number;
  /** Such as "EUR million", for an axis or a caption. */
  readonly name: string;
}

/** The unit in which `typical` has from two to four digits before the point. */
export function unitFor(typical: number, currency: string | undefined): Unit {
  const isScaled = SCALED.test(currency ?? "") || !(typical >= 10);
  const power = isScaled ? 0 : Math.min(SCALES.length - 1, Math.floor((magnitudeOf(typical) - 1) / 3));
  const name = currency ? `${currency} ${SCALES[power]}`.trim() : power > 0 ? `${SCALES[power]}s` : "units of the file";
  return { size: 1000 ** power, name };
}

/** Writes amounts with the decimals that give the largest of `amounts` three digits, and one more if others are much smaller. */
export function amountWriter({ size }: Pick<Unit, "size">, amounts: readonly number[]): (amount: number) => string {
  const [smallest, largest] = extent(amounts.map((amount) => Math.abs(amount) / size));
  const digits = smallest < largest / 10 ? 4 : 3;
  const decimals = largest > 0 ? Math.min(12, Math.max(0, digits - 1 - magnitudeOf(largest))) : 0;
  return (amount) => formatFixed(amount / size, decimals);
}

export function formatAmount(amount: number, unit: Pick<Unit, "size">): string {
  return amountWriter(unit, [amount])(amount);
}

/** A rise has its sign too, unless it rounds to 0. */
export function signed(written: string): string {
  return /^[^-]*[1-9]/.test(written) ? `+${written}` : written;
}

/** Half the width of a 95% interval, on its longer side, or "" for an exact figure. */
export function formatMargin({ value, interval: [low, high] }: Estimate, { size }: Unit): string {
  const margin = Math.max(high - value, value - low) / size;
  if (margin === Infinity) return "too few paths";
  if (!(margin > 1e-9 * Math.abs(value / size))) return "";
  const rounded = Number(margin.toPrecision(2));
  return `± ${formatFixed(rounded, Math.min(20, Math.max(0, 1 - magnitudeOf(rounded))))}`;
}

/** A part of a whole in percent, to three digits unless `decimals` is given. */
export function formatShare(part: number, whole: number, decimals?: number): string {
  if (!(whole > 0)) return "";
  const percent = (100 * part) / whole;
  return `${decimals === undefined ? formatAmount(percent, { size: 1 }) : formatFixed(percent, decimals)}%`;
}

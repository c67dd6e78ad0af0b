/** A number for reading: thousands separators, and `digits` significant digits unless the whole part has more. */
export function formatNumber(value: number, digits = 6): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (!Number.isFinite(value)) return String(value);
  if (size < 1e-4 || size >= 1e15) return Number(value.toPrecision(digits)).toExponential();
  const decimals = Math.max(0, digits - 1 - Math.floor(Math.log10(size)));
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

/** 0.999 as "99.9%". */
export function formatLevel(level: number): string {
  return `${Number((level * 100).toPrecision(12))}%`;
}

/** A number with thousands separators and just so many decimals. One that rounds to 0 has no sign. */
export function formatFixed(value: number, decimals: number): string {
  if (!Number.isFinite(value)) return String(value);
  const text = value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return /[1-9]/.test(text) ? text : text.replace("-", "");
}

/** The power of ten of a number's first digit. */
export function magnitudeOf(value: number): number {
  return Math.floor(Math.log10(Math.abs(value)));
}

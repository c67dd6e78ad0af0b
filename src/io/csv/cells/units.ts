import { folded, wordsOf } from "./words.js";

/** How the plain numbers of a column are written. A cell's own "%" or "bp" always counts. */
export type ColumnUnit = "fraction" | "percent" | "bp";

export const POWERS: Record<ColumnUnit, number> = { fraction: 0, percent: -2, bp: -4 };

export const SIGN_POWERS: Partial<Record<string, number>> = { "%": -2, "‰": -3, "‱": -4 };

const SPELT: readonly (readonly [RegExp, number])[] = [
  [/\b(bps?|b p|bips|basis ?(points?|punkte?n?)|(points?|puntos?|punti|pontos?) (de )?bas\w+|per 10 ?000)\b/, -4],
  [/\b((per|pro|pour|por) ?mil(le|l)?|per (1 ?000|thousand))\b/, -3],
  [/\b(pct|perc|(per|pro|pour|por) ?[cz]i?ent(o|s|ages?|aje|uale)?|prosent|per (100|hundred))\b/, -2],
];

/** The power of ten that the unit in a header puts on its cells: -2 for "PD (%)". */
export function powerIn(heading: string): number {
  const text = heading.normalize("NFKC");
  if (/\b0\/00\b|\bo\/oo\b|%o\b/.test(text)) return -3;
  const sign = /[%‰‱]/.exec(text)?.[0];
  if (sign) return SIGN_POWERS[sign] ?? 0;
  const words = folded(wordsOf(text).join(" ")).replace(/\b(pd|lgd)(?=bp|pct)/, "$1 ");
  return SPELT.find(([pattern]) => pattern.test(words))?.[1] ?? 0;
}

/** The same for a title, in which "99.9%" is a figure and no unit. */
export function powerInTitle(title: string): number {
  return powerIn(title.slice(0, 1000).replace(/(?<![\p{L}\d])(?!(19|20)\d\d )[\d.,]*\d ?[%‰‱]/gu, ""));
}

let isoCodes: Set<string> | undefined;

/** Signs and codes that are surely money. "MLN" and "M€" have the same form, but are multiples. */
export function isCurrency(code: string): boolean {
  if (/^((US|U|AU?|CA?|HK|NZ|SG?|R|NT|MX|CN|JP|GB)?\p{Sc}|kr\.?|zł|Fr\.|Kč|RMB|CNH)$/u.test(code)) return true;
  // TRL was a lira, and is now more often a trillion.
  return code !== "TRL" && (isoCodes ??= new Set(Intl.supportedValuesOf("currency"))).has(code);
}

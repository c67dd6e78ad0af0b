import { fieldError, show } from "../../foundation/validation/checks.js";

/** Longer names are shortened to about this many letters. */
const LONGEST = 44;

/** Control characters are not allowed in SVG, so they show as spaces. */
export function printable(label: string): string {
  return label.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
}

/** A row's id or name as text. A result that was stored or edited may have a number there, or nothing. */
export function checkName(name: unknown, field: string, key: string): string {
  if (typeof name === "string" || Number.isFinite(name)) return String(name);
  throw fieldError(field, `Every ${key} in ${field} must be a string or a number, but one is ${show(name)}.`);
}

/** A long name's start and end, and the parts where it first differs from the names that it resembles. */
function shortened(letters: readonly string[], differences: readonly number[]): string {
  if (letters.length <= LONGEST) return letters.join("");
  const [head, tail] = differences.length > 0 ? [14, 8] : [27, 16];
  const isKept = (k: number): boolean =>
    k < head || k >= letters.length - tail || differences.some((at) => k >= at - 8 && k < at + 12);
  return letters.map((letter, k) => (isKept(k) ? letter : isKept(k - 1) ? "…" : "")).join("");
}

/** A label for each name that fits a chart, and that no other has. Names that are the same are numbered. */
export function distinctLabels(names: readonly string[]): string[] {
  // SVG shows a run of spaces as one.
  const letters = names.map((name) => [...printable(name).replace(/\s+/g, " ").trim()]);
  const plain = letters.map((name) => shortened(name, []));
  const labels = new Set<string>();
  letters.forEach((name, i) => {
    const alike = letters.filter((other, j) => plain[j] === plain[i] && other.join("") !== name.join(""));
    const differences = alike.map((other) => [...name, ""].findIndex((letter, k) => letter !== other[k]));
    const short = shortened(name, differences);
    let label = short;
    for (let copy = 2; labels.has(label); copy++) label = `${short} (${copy})`;
    labels.add(label);
  });
  return [...labels];
}

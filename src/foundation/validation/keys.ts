import { checkObject, type Field, fieldError, isObject, nameOf, pathOf, refuse, show } from "./checks.js";
import { InputError } from "./errors.js";

/** Edits from one word to another, whatever their letter case; a swap of neighbours counts as one. */
function editDistance(first: string, second: string): number {
  const [a, b] = [first.toLowerCase(), second.toLowerCase()];
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

function firstWord(key: string): string {
  return (/^[A-Z]?[a-z]+|^[A-Z]+/.exec(key)?.[0] ?? key).toLowerCase();
}

/** One slip away, or with the same first word: "ageYears" for "age", and "netting" for "nettingSet". */
function resembles(key: string, wanted: string): boolean {
  if (key[0]?.toLowerCase() === wanted[0] && firstWord(key) === firstWord(wanted)) return true;
  return Math.abs(key.length - wanted.length) <= 1 && editDistance(key, wanted) <= 1;
}

/** Whether one word starts the other or is a word of it: "vol" and "volatility", or "numPaths" and "paths". */
function isPartOf(part: string, whole: string): boolean {
  const words = whole.split(/[^\p{L}\p{N}]+|(?<=\p{Ll})(?=\p{Lu})/u).map((word) => word.toLowerCase());
  const lower = part.toLowerCase();
  return part.length >= 3
    ? [whole.toLowerCase(), ...words].some((word) => word.startsWith(lower))
    : words.includes(lower);
}

/** A sentence that offers the known word nearest to a wrong one, or "" if none is near enough to have been meant. */
export function suggest(word: string, known: Iterable<string>): string {
  const typed = word.slice(0, 60);
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const meant = candidate.slice(0, 60);
    const distance = editDistance(typed, meant);
    if (distance >= least) continue;
    // About one slip in three letters is the most that leaves a word recognisable.
    const misspelt = 3 * distance <= Math.max(typed.length, meant.length) + 1;
    if (misspelt || isPartOf(typed, meant) || isPartOf(meant, typed)) [best, least] = [candidate, distance];
  }
  return best === undefined ? "" : offer(best);
}

function offer(word: string): string {
  return `Did you mean ${show(word)}?`;
}

export function refuseKey(key: string, field: Field, hint: string): never {
  throw new InputError(`Unknown key ${show(key)} in ${nameOf(field)}. ${hint}`, { path: [...pathOf(field), key] });
}

/** As {@link checkKeysOf}, for the options of the function `caller`, whose name is no part of a path. */
export function checkKeys(
  options: object,
  known: readonly string[],
  caller: Field,
  synonyms?: Readonly<Record<string, string>>,
): void {
  checkKeysOf(options, known, () => ({ name: nameOf(caller), path: [] }), synonyms);
}

/** Refuses anything but an object whose keys are all known. `synonyms` maps a likely wrong key to the right one. */
export function checkKeysOf(
  options: object,
  known: readonly string[],
  field: Field,
  synonyms?: Readonly<Record<string, string>>,
): void {
  if (!isObject(options) || options instanceof Promise) {
    throw fieldError(
      field,
      `${nameOf(field)} needs an object of { ${known.join(", ")} }, but was given ${show(options)}.`,
    );
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    const hint = synonyms && Object.hasOwn(synonyms, key) ? offer(synonyms[key]) : suggest(key, known);
    refuseKey(key, field, `${hint} Allowed: ${known.join(", ")}.`.trim());
  }
}

/**
 * Rows of data may carry the user's own fields. But a near miss of an optional field would be passed over in
 * silence and change the answer, so it is refused.
 */
export function checkRow(row: object, optional: readonly string[], field: Field): void {
  checkObject(row, field);
  for (const wanted of optional) {
    if (wanted in row) continue;
    for (const key of Object.keys(row)) {
      if (resembles(key, wanted)) refuseKey(key, field, offer(wanted));
    }
  }
}

/** A function that tells whether a row's keys may differ from the last row's. If not, they need no second check. */
export function keyWatcher(): (row: object) => boolean {
  let last: string[] = [];
  return (row) => {
    let count = 0;
    let same = true;
    for (const key in row) same = last[count++] === key && same;
    if (same && count > 0 && count === last.length) return false;
    last = isObject(row) ? Object.keys(row) : [];
    return true;
  };
}

export function checkChoice<T extends string>(value: unknown, choices: readonly T[], field: Field): T {
  if (choices.includes(value as T)) return value as T;
  const hint = typeof value === "string" ? suggest(value, choices) : "";
  return refuse(field, `one of ${choices.map(show).join(", ")}`, value, hint);
}

import { isObject, labelOf, show } from "./checks.js";

/** Matched in a key's letters, in lower case. The loose vowels take in misspellings, and French and Spanish forms. */
const STEMS =
  /col+at+er|gu?[ae]r+[ae]nt|haircut|hedg(?!efund)|margin(?!al)|creditsupport|minimumtransfer|independentamount|surety|pledge|creditinsur|mitigant/;
/** Too short to look for inside other words. */
const WORDS = /^(?:has|is)?(?:csa|cds(?:protection|cover)|mta|mpor)(?:id|s)?$/;
/** What a table holds where a row has no such thing. */
const NOTHING = /^\s*(?:|-|0|no?|none|n\/?a|false)\s*$/i;

export function namesMitigant(key: string): boolean {
  const plain = key.normalize("NFD").replace(/\p{M}/gu, "");
  const letters = plain.replace(/\P{L}/gu, "").toLowerCase();
  const words = plain.split(/\P{L}+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u);
  return STEMS.test(letters) || [letters, ...words].some((word) => WORDS.test(word.toLowerCase()));
}

function isGiven(value: unknown): boolean {
  return typeof value === "string" ? !NOTHING.test(value) : Boolean(value);
}

/**
 * Rows may carry users' own fields. This gives a note if some have one that would change the risk and that we do not
 * model, such as collateral or a guarantor. A field that is empty, 0 or false changes nothing, and gets no note.
 * `list` is the rows' name, and `advice` a sentence that says what to do instead.
 */
export function unmodelledFieldsNote(rows: ArrayLike<unknown>, list: string, advice = ""): string | undefined {
  const [verdicts, found] = [new Map<string, boolean>(), new Set<string>()];
  // Rows mostly have the same keys in the same order, so a key is first compared with the last one in its place.
  const [lastKeys, lastVerdicts] = [[] as string[], [] as boolean[]];
  let [count, first] = [0, -1];
  for (let i = 0; i < rows.length; i++) {
    if (!isObject(rows[i])) continue;
    const row = rows[i] as Record<string, unknown>;
    let place = 0;
    let has = false;
    for (const key in row) {
      if (lastKeys[place] !== key) {
        if (!verdicts.has(key)) verdicts.set(key, namesMitigant(key));
        lastKeys[place] = key;
        lastVerdicts[place] = verdicts.get(key) === true;
      }
      if (!lastVerdicts[place++] || !isGiven(row[key])) continue;
      found.add(key);
      has = true;
    }
    if (has && count++ === 0) first = i;
  }
  if (count === 0) return undefined;
  const [keys, one] = [[...found].slice(0, 8).map(show), found.size === 1];
  const fields = `${one ? "the field" : "the fields"} ${keys.join(", ")}${found.size > 8 ? " and others" : ""}`;
  const label = labelOf(list, first, (rows[first] as { id?: unknown }).id);
  const where = count === 1 ? `${label} has` : `${label} and ${(count - 1).toLocaleString("en-US")} more have`;
  return `${where} ${fields}, which ${one ? "is" : "are"} not modelled: the figures take no account of ${one ? "it" : "them"}. ${advice}`.trim();
}

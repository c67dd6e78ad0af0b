import { anyOf, folded } from "../cells/words.js";

/** "Total" and "sum" in the languages of Excel's subtotals and of banks' reports, in lower case with no accents. */
const TOTAL =
  String.raw`\p{L}*tota(?:ls?|les?|li|lt|ux|is|al|len)(?:summa|betrag|bedrag|amount)?|sum|summa|suma|somme|somma|soma|tot|ttl|
  (?:carried|brought)[\x20]forward|ubertrag|cumul|
  \p{L}*summe|(?:zwischen|teil|end)?ergebnis|(?:ins)?gesamt\p{L}*|zusammen|delsumma|i[\x20]?alt|(?:vali)?summa|
  yhteensa|razem|ogo[lł]em|celkem|spolu|soucet|(?:mind)?osszesen|toplam|ukupno|skupaj|kokku|jumlah|kopa|(?:is[\x20])?viso|samtals|tong[\x20]cong|
  कुल|مجموع|جمع|  итого?|всего|разом|всього|общо|σύνολο|المجموع|الإجمالي`.replace(/\s/g, "");
const TOTAL_IN_SCRIPTS_WITHOUT_SPACES = '[合小総总總][計计]|汇总|集計|[합소총]계|รวม|סה["״]כ';

const ANYWHERE = /* @__PURE__ */ new RegExp(
  `(?<![\\p{L}\\p{N}])(?:${TOTAL})(?!\\p{L})|${TOTAL_IN_SCRIPTS_WITHOUT_SPACES}`,
  "u",
);

/** Any label that {@link ANYWHERE} can match once it is folded matches this too, which is far quicker to try. */
const POSSIBLY = /* @__PURE__ */ new RegExp(`${TOTAL.replaceAll(String.raw`\p{L}*`, "")}|[^ -~]|^[a-z] [a-z]`, "i");

/** A label in lower case with no accents, and with "T O T A L" closed up. */
function searchable(label: string): string {
  const lower = /^[ -~]*$/.test(label) ? label.toLowerCase() : folded(label);
  return /^\p{L}( \p{L})+\W*$/u.test(lower) ? lower.replaceAll(" ", "") : lower;
}

export function hasTotalWord(label: string): boolean {
  return POSSIBLY.test(label) && ANYWHERE.test(searchable(label));
}

/** Words that go with "total" and name nothing. */
const FILLERS = /* @__PURE__ */ anyOf(`grand sub sous general generale geral genel gran complessivo of all the for de du
  overall portfolio book exposures? ead loans rows?`);

const COMPANY = /* @__PURE__ */ anyOf(`se sa sas ag plc inc ltd llc llp lp co nv bv gmbh spa srl ab asa oy oyj pty
  limited corporation return`);

/**
 * What a label says beside "total": nothing for "Grand Total", and "acme ltd" for "Acme Ltd Total". It is undefined for
 * a firm, such as "Total SE" or "Total Gabon SA", unless "Gabon SA" is among `neighbours`.
 */
export function whatIsTotalled(label: string, neighbours: readonly (string | undefined)[] = []): string | undefined {
  const text = searchable(label);
  const match = ANYWHERE.exec(text);
  if (!match) return undefined;
  const after = comparableName(text.slice(match.index + match[0].length));
  const whole = comparableName(text.replace(ANYWHERE, " "));
  if (neighbours.some((name) => name && comparableName(name) === whole)) return whole;
  if (after.split(" ").some((word) => COMPANY.test(word))) return undefined;
  const words = whole.split(" ").filter((word) => !FILLERS.test(word));
  return words.join(" ");
}

/** A name in the form that {@link whatIsTotalled} gives. */
export function comparableName(name: string): string {
  const words = folded(name)
    .replaceAll(".", "")
    .match(/[\p{L}\p{N}]+/gu);
  return words?.join(" ") ?? "";
}

import { anyOf, folded } from "./words.js";

/** "Total" and "sum" in the languages of Excel's subtotals and of banks' reports, in lower case with no accents. */
const TOTAL =
  String.raw`\p{L}*tota(?:ls?|les?|li|lt|ux|is|al|len)(?:summa|betrag|bedrag|amount)?|sum|summa|suma|somme|somma|soma|tot|ttl|
  (?:carried|brought)[\x20]forward|ubertrag|cumul|
  \p{L}*summe|(?:zwischen|teil|end)?ergebnis|(?:ins)?gesamt\p{L}*|zusammen|delsumma|i[\x20]?alt|(?:vali)?summa|
  yhteensa|razem|ogo[lł]em|celkem|spolu|soucet|(?:mind)?osszesen|toplam|ukupno|skupaj|kokku|jumlah|kopa|(?:is[\x20])?viso|samtals|tong[\x20]cong|
  कुल|مجموع|جمع|  итого?|всего|разом|всього|общо|σύνολο|المجموع|الإجمالي`.replace(/\s/g, "");
const UNSPACED = '[合小総总總][計计]|汇总|集計|[합소총]계|รวม|סה["״]כ';

const ANYWHERE = /* @__PURE__ */ new RegExp(`(?<![\\p{L}\\p{N}])(?:${TOTAL})(?!\\p{L})|${UNSPACED}`, "u");

/** Words that go with "total" and name nothing. */
const FILLERS = /* @__PURE__ */ anyOf(`grand sub sous general generale geral genel gran complessivo of all the for de du
  overall portfolio book exposures? ead loans rows?`);

const COMPANY = /* @__PURE__ */ anyOf(`se sa sas ag plc inc ltd llc llp lp co nv bv gmbh spa srl ab asa oy oyj pty
  limited corporation return`);

/**
 * What a label says beside "total": nothing for "Grand Total", and "acme ltd" for "Acme Ltd Total". It is undefined for
 * a firm, such as "Total SE" or "Total Gabon SA", unless "Gabon SA" is among `neighbours`.
 */
export function totalSubject(label: string, neighbours: readonly (string | undefined)[] = []): string | undefined {
  const lower = /^[ -~]*$/.test(label) ? label.toLowerCase() : folded(label);
  const text = /^\p{L}( \p{L})+\W*$/u.test(lower) ? lower.replaceAll(" ", "") : lower;
  const match = ANYWHERE.exec(text);
  if (!match) return undefined;
  const after = subjectOf(text.slice(match.index + match[0].length));
  const whole = subjectOf(text.replace(ANYWHERE, " "));
  if (neighbours.some((name) => name && subjectOf(name) === whole)) return whole;
  if (after.split(" ").some((word) => COMPANY.test(word))) return undefined;
  const words = whole.split(" ").filter((word) => !FILLERS.test(word));
  return words.join(" ");
}

/** A name in the form that {@link totalSubject} gives. */
export function subjectOf(name: string): string {
  const words = folded(name)
    .replaceAll(".", "")
    .match(/[\p{L}\p{N}]+/gu);
  return words?.join(" ") ?? "";
}

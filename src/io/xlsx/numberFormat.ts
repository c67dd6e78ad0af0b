import { isCurrency, powerIn } from "../csv/cells/units.js";

/** What a number format says of the meaning of a number. Digits, colours and padding change nothing. */
export type Meaning =
  | { readonly kind: "plain" | "date" }
  /** The number is a fraction, and is shown times 100. */
  | { readonly kind: "percent" }
  /** The format writes %, ‰ or bp as mere text. It shows the number times 10 ** `shift`, in units of 10 ** `power`. */
  | { readonly kind: "literalUnit"; readonly power: number; readonly shift: number }
  /** `unit` is a currency, a multiple such as "m" that the number is in, or both. */
  | { readonly kind: "amount"; readonly unit: string };

/** A format may have a section for each sign or range, so its meaning depends on the number. */
export type NumberFormat = (value: number) => Meaning;

export const PLAIN: Meaning = { kind: "plain" };

const DATE_IDS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];

/** The formats that a workbook names by number alone, each as a code of the same meaning. All others are plain. */
export const BUILT_IN_FORMATS: readonly (readonly [number, string])[] = [
  ...[9, 10, 67, 68].map((id) => [id, "0%"] as const),
  ...[5, 6, 7, 8, 42, 44].map((id) => [id, "$0"] as const),
  ...DATE_IDS.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, k) => [first + k, "d"] as const)),
];

/** Quoted text, a part in brackets, a character that is escaped or only pads, a word, or any one character. */
const TOKEN = /"[^"]*"?|\[[^\]]*\]?|[\\_*!].|general|e[+-]|[a-z]+|./gisu;
const CONDITION = /^\[\s*(<=|>=|<>|<|>|=)\s*([-+.\de]+)\s*\]$/i;
const DATE_CODE = /^(\[(h+|m+|s+)\]|[ymdhsbeg]+|a{3,4})$/i;

/** Signs that several currencies share, by the locale that a format gives with them: its number, or its country. */
const BY_LOCALE: Partial<Record<string, string>> = /* @__PURE__ */ Object.fromEntries(
  `$ c09 AU AUD, $ 1009 CA CAD, $ c0c CA CAD, $ 1409 NZ NZD, $ 1004 SG SGD, $ 4809 SG SGD, $ c04 HK HKD, $ 404 TW TWD,
  $ 80a MX MXN, $ 2c0a AR ARS, $ 340a CL CLP, $ 240a CO COP, ¥ 804 CN CNY, kr 406 DK DKK, kr 414 NO NOK, kr 814 NO NOK,
  kr 41d SE SEK, kr 40f IS ISK, R 1c09 ZA ZAR`
    .split(",")
    .map((entry) => entry.trim().split(" "))
    .flatMap(([sign, number, country, code]) =>
      [number, country].map((locale) => [`${sign} ${locale.toLowerCase()}`, code]),
    ),
);

/** One currency under two spellings must not count as two. */
const SIGNS = /* @__PURE__ */ new Map([
  ["EUR", "€"],
  ["GBP", "£"],
  ["USD", "$"],
  ["US$", "$"],
  ["JPY", "¥"],
  ["円", "¥"],
  ["元", "CNY"],
  ["Fr.", "CHF"],
]);

const MULTIPLES: readonly (readonly [RegExp, number])[] = [
  [/^(k|tsd|thousands?|千)$/i, 3],
  [/^(m|mm|mn|mio|mln|mil|millions?|百万)$/i, 6],
  [/^(b|bn|bln|mrd|billions?)$/i, 9],
];

/** The currency of a token such as [$€-407] or [$$-en-AU]. One such as [$-409] only gives the locale. */
function bracketedCurrency(token: string): string {
  const [sign, ...locale] = token.slice(2, -1).normalize("NFKC").split("-");
  const place = (locale.at(-1) ?? "").toLowerCase().replace(/^0+/, "");
  return BY_LOCALE[`${sign.replace(/\.$/, "")} ${place}`] ?? sign;
}

/** The text that a token writes as it stands. */
function literalOf(token: string): string {
  if (token[0] === '"') return token.replaceAll('"', "");
  if (token.startsWith("[$")) return ` ${bracketedCurrency(token)} `;
  if (/^[\\!]./su.test(token)) return token.slice(1);
  return /^([[_*]|general$|e[+-]$|[0#?.,@]$)/i.test(token) ? " " : token;
}

const isDigits = (token: string): boolean => /^([0#?]|general)$/i.test(token);

/** The power of ten from the number to what is shown: -3 for each comma after the digits, and -2 for 0\.00. */
function shiftOf(tokens: readonly string[]): number {
  const pattern = tokens
    .map((token) => (isDigits(token) ? "0" : /^(\\\.|"\.")$/.test(token) ? "p" : /^[.,]$/.test(token) ? token : " "))
    .join("");
  const commas = (pattern.match(/(?<=0\.?),+(?![0,])/g) ?? []).join("").length;
  return -3 * commas - (/0p(0+)/.exec(pattern)?.[1].length ?? 0);
}

function meaningOf(tokens: readonly string[]): Meaning {
  // The only digits of a date are the fractions of its seconds.
  const digits = tokens.some((token, k) => isDigits(token) && !/s\]?\.0*$/i.test(tokens.slice(0, k).join("")));
  if (!digits) return tokens.some((token) => DATE_CODE.test(token)) ? { kind: "date" } : PLAIN;
  if (tokens.includes("%")) return { kind: "percent" };
  const [text, shift] = [tokens.map(literalOf).join("").normalize("NFKC"), shiftOf(tokens)];
  const power = powerIn(text);
  if (power) return { kind: "literalUnit", power, shift };

  const words =
    text
      .replace(/\b([kKmMT])(?=\p{Sc}|EUR|USD|CHF|GBP)/gu, (_, letter: string) => (letter === "T" ? "k " : `${letter} `))
      .match(/[A-Z]{0,2}\p{Sc}|(?:kr|Fr)\.|\p{L}+/gu) ?? [];
  const named = tokens.filter((token) => /^\[\$[^-\]]/.test(token)).map(bracketedCurrency);
  const currency = words.find((word) => isCurrency(word) || SIGNS.has(word)) ?? named[0] ?? "";
  // Under 0.0,,"m" the cell holds the whole amount, and under 0.0"m" it holds millions.
  const multiple = words.find((word) => MULTIPLES.some(([name, size]) => name.test(word) && size + shift !== 0));
  const unit = `${SIGNS.get(currency) ?? currency} ${multiple ?? ""}`.trim();
  return unit ? { kind: "amount", unit } : PLAIN;
}

function conditionOf(tokens: readonly string[]): ((value: number) => boolean) | undefined {
  const [, relation, bound] = tokens.map((token) => CONDITION.exec(token)).find(Boolean) ?? [];
  if (!relation) return undefined;
  return (value) => relation.includes(value < Number(bound) ? "<" : value > Number(bound) ? ">" : "=");
}

/** Excel allows a code of 255 characters. */
const LONGEST_CODE = 1000;

/** Reads a format's code. Unless they have conditions, its sections are for positive, negative and zero numbers. */
export function numberFormat(code: string): NumberFormat {
  const all: string[][] = [[]];
  for (const token of code.slice(0, LONGEST_CODE).match(TOKEN) ?? []) {
    if (token === ";") all.push([]);
    else all[all.length - 1].push(token);
  }
  const sections = all.slice(0, 3).filter((tokens, k) => k < all.length - 1 || !tokens.includes("@"));
  const meanings = sections.map(meaningOf);
  const [first, second] = sections.map(conditionOf);
  if (sections.length < 2 && !first) return () => meanings[0] ?? PLAIN;
  return (value) => {
    if (first ? first(value) : value > 0 || (value === 0 && sections.length === 2)) return meanings[0];
    return meanings[(second ? second(value) : value < 0 || sections.length === 2) ? 1 : 2] ?? PLAIN;
  };
}

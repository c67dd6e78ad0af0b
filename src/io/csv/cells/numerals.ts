import { isCurrency, SIGN_POWERS } from "./units.js";

export type DecimalMark = "." | ",";

/** A cell that is a number under one decimal mark at least. */
export interface Numeral {
  /** The number in JavaScript's own notation, under each decimal mark that it can be read with. */
  readonly digits: Readonly<Record<DecimalMark, string | undefined>>;
  readonly exponent: number;
  /** The power of ten of its own unit: -2 for "1.5%", -4 for "150 bp", otherwise 0. */
  readonly power: number;
  readonly currency: string;
}

const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|zł|Fr\.|Kč`;
const SHAPE = /* @__PURE__ */ new RegExp(
  String.raw`^([+-]?) ?(${CURRENCY})? ?([+-]?)([\d.,](?:[\d.,' ]*\d)?\.?)(?:[eE]([+-]?\d{1,3}))? ?(?:([%‰‱]|[bB][pP][sS]?)|(${CURRENCY}))?$`,
  "u",
);

/** Groups are threes, or the twos before a last three of lakhs and crores. */
const GROUPED = /^[1-9]\d{0,2}(?:(\D)\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})$/;

function digitsUnder(body: string, mark: DecimalMark): string | undefined {
  const [whole, fraction = "", ...more] = body.split(mark);
  if (more.length > 0 || /\D/.test(fraction) || whole + fraction === "") return undefined;
  return /\D/.test(whole) && !GROUPED.test(whole) ? undefined : `${whole.replace(/\D/g, "")}.${fraction}`;
}

/** A dash with a currency is how accounts write 0. But BBB- is a grade. */
const ACCOUNTING_ZERO = /* @__PURE__ */ new RegExp(`^(${CURRENCY}) ?-$|^- ?(${CURRENCY})$`, "u");

/** A dash alone may be 0, or may be a blank. */
export function isDash(cell: string): boolean {
  return /^[-−–—]{1,3}$/.test(cell);
}

/** A number that was never text, and so is the same under both marks. */
export function numeralOf(value: number): Numeral {
  const [digits, exponent = "0"] = String(value).split("e");
  return { digits: { ".": digits, ",": digits }, exponent: Number(exponent), power: 0, currency: "" };
}

/** Reads a number as people and spreadsheets write it, or gives undefined. */
export function readNumeral(cell: string): Numeral | undefined {
  // Most cells are this plain, and it is several times faster.
  if (/^(?:\d+|0\.\d+|\d+\.\d\d?)$/.test(cell)) {
    return { digits: { ".": cell, ",": cell.includes(".") ? undefined : cell }, exponent: 0, power: 0, currency: "" };
  }
  if (cell.length > 400) return undefined;
  // NFKC would turn "10²" into 102, so only full-width forms go through it.
  const text = cell
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s+/g, " ")
    .replace(/[’ʼ]/g, "'")
    .replace(/[−–—]/g, "-")
    .replace(/(\d[.,])--?(?![\d-])/, (_, whole: string) => `${whole}00`)
    .replace(ACCOUNTING_ZERO, (dash, before?: string, after?: string) =>
      isCurrency(before ?? after ?? "") ? `${before ?? after} 0` : dash,
    )
    .replace(/^'/, "")
    .replace(/^\((.*)\)$|^([\d.,' ]*\d)-$/, "-$1$2");
  const match = SHAPE.exec(text);
  if (!match) return undefined;
  const [, outerSign, before, innerSign, body, exponent = "0", unit, after] = match;
  if ((outerSign && innerSign) || (before && after)) return undefined;
  const [point, comma] = [digitsUnder(body, "."), digitsUnder(body, ",")];
  if (point === undefined && comma === undefined) return undefined;
  const sign = outerSign + innerSign;
  return {
    digits: { ".": point && sign + point, ",": comma && sign + comma },
    exponent: Number(exponent),
    power: unit ? (SIGN_POWERS[unit] ?? -4) : 0,
    currency: before ?? after ?? "",
  };
}

/** Scaling in the exponent makes "1.1%" the very double that "0.011" is. */
export function valueOf({ digits, exponent }: Numeral, mark: DecimalMark, power: number): number {
  return Number(exponent + power === 0 ? digits[mark] : `${digits[mark]}e${exponent + power}`) + 0;
}

/** Whether the cell is one number with a decimal point and another with a decimal comma, as 1.234 is. */
export function isAmbiguous({ digits }: Numeral): boolean {
  return digits["."] !== undefined && digits[","] !== undefined && digits["."] !== digits[","];
}

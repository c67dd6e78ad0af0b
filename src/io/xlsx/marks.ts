// read-excel-file gives an error cell as an empty one, and does not say which numbers are shown as percents. But it
// hands the text of every number to a function of ours. So these cells are marked in the XML before it reads them.
import { formatNumber } from "../../foundation/display/format.js";
import { InputError } from "../../foundation/validation/errors.js";

/** A number that is shown as a percent, or a cell that has no value and says why. */
export type Marked = { readonly fraction: number } | { readonly fault: string };

/** Every sheet comes back as a full rectangle, however few of its cells are filled. */
const MAX_CELLS = 50e6;

const UNSAVED = "a formula with no saved value";

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}\\s*=\\s*(["'])(.*?)\\1`, "s").exec(tag)?.[2];
}

function tagsIn(xml: string, name: string): string[] {
  return xml.match(new RegExp(`<(?:\\w+:)?${name}\\s(?:[^<>"]|"[^"<]*")*>|<(?:\\w+:)?${name}/?>`, "g")) ?? [];
}

/** For each cell style, whether it shows a number times 100. A "%" in quotes or after a backslash is only a letter. */
function percentStyles(xml: string): boolean[] {
  const percent = new Set<string | undefined>(["9", "10"]);
  for (const tag of tagsIn(xml.split(/<(?:\w+:)?cellXfs/)[0], "numFmt")) {
    const code = (attribute(tag, "formatCode") ?? "").replace(/&quot;|&#34;/g, '"');
    if (code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]/g, "").includes("%")) percent.add(attribute(tag, "numFmtId"));
    else percent.delete(attribute(tag, "numFmtId"));
  }
  const styles = xml.split(/<\/?(?:\w+:)?cellXfs/)[1] ?? "";
  return tagsIn(styles, "xf").map((tag) => percent.has(attribute(tag, "numFmtId")));
}

const CELL = /<((?:\w+:)?)c(\s[^<>]*[^/<>])>((?:[^<]*<(?!\/?(?:\w+:)?c[\s>]))*[^<]*)<\/\1c>/g;

/** A sheet's XML with its cells marked, and how many cells its rectangle has. */
function markSheet(xml: string, percent: readonly boolean[]): [xml: string, cells: number] {
  let [rows, columns] = [0, 0];
  const marked = xml.replace(CELL, (cell, prefix: string, tag: string, inner: string) => {
    const [address = "", letters = "", digits] = /(?<=\sr=["'])([A-Z]+)(\d+)/.exec(tag) ?? [];
    rows = Math.max(rows, Number(digits ?? 0));
    columns = Math.max(
      columns,
      [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0),
    );
    const [type = "n", style = "0"] = [/\st=["'](\w+)/, /\ss=["'](\d+)/].map((pattern) => pattern.exec(tag)?.[1]);
    if (type !== "n" && type !== "e") return cell;
    const value = /<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)/.exec(inner)?.[1];
    const as = (text: string): string => `<${prefix}c r="${address}"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
    if (type === "e") return as(`!the error ${value ?? ""}`);
    if (value === undefined) return /<(?:\w+:)?f[\s>/]/.test(inner) ? as(`!${UNSAVED}`) : cell;
    return percent[Number(style)] ? as(`%${value}`) : cell;
  });
  return [marked, rows * columns];
}

export function markCells(parts: Readonly<Record<string, Uint8Array>>): Record<string, Uint8Array> {
  const textOf = (name: string): string => new TextDecoder().decode(parts[name]);
  const holding = (root: string): string[] =>
    Object.keys(parts).filter(
      (name) => tagsIn(new TextDecoder().decode(parts[name].subarray(0, 10_000)), root).length > 0,
    );
  const percent = holding("styleSheet").flatMap((name) => percentStyles(textOf(name)));
  let cells = 0;
  const sheets = holding("worksheet").map((name) => {
    const [xml, count] = markSheet(textOf(name), percent);
    cells += count;
    return [name, new TextEncoder().encode(xml)] as const;
  });
  if (cells > MAX_CELLS) {
    const sizes = `${formatNumber(cells)} cells, but the limit is ${formatNumber(MAX_CELLS)}`;
    throw new InputError(`The workbook's sheets span ${sizes}. Clear any cells that lie far outside the tables.`);
  }
  return { ...parts, ...Object.fromEntries(sheets) };
}

/** Reads the text of a number, or of a mark. */
export function readMark(text: string): number | Marked {
  if (text[0] === "!") return { fault: text.slice(1) };
  const value = Number(text.replace(/^%/, ""));
  if (!Number.isFinite(value)) return { fault: "a number that cannot be read" };
  return text[0] === "%" ? { fraction: value } : value;
}

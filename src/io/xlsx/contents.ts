import { fieldError, show } from "../../foundation/validation/checks.js";
import { partName, type Parts, refuseDamaged } from "./archive.js";
import { BUILT_IN_FORMATS, type NumberFormat, numberFormat } from "./numberFormat.js";
import { isTrue, localName, visit } from "./xml.js";

/** A workbook's list of worksheets, and what their cells refer to. */
export interface Contents {
  readonly sheets: { readonly name: string; readonly hidden: boolean; readonly part: string }[];
  readonly strings: readonly string[];
  /** By the number of a cell's style. */
  readonly formats: readonly NumberFormat[];
  readonly datesFrom1904: boolean;
  /**
   * Which saved results of formulas are not to be trusted. A program that cannot calculate writes 0 for each, and asks
   * for a calculation on opening. A spreadsheet that was saved in mid-calculation says so too.
   */
  readonly uncalculated: "none" | "zeros" | "all";
}

interface Relationship {
  readonly id: string;
  /** The last word of its type, which strict and transitional workbooks share. */
  readonly kind: string;
  readonly part: string;
}

function relationshipsOf(parts: Parts, source: string): Relationship[] {
  const folder = source.slice(0, source.lastIndexOf("/") + 1);
  const list = `${folder}_rels/${source.slice(folder.length)}.rels`;
  const found: Relationship[] = [];
  if (!parts.has(list)) return found;
  visit(parts, list, {
    open(name, { Id: id = "", Type: type = "", Target: target = "" }) {
      if (name !== "Relationship") return;
      const part = partName(/^[\\/]/.test(target) ? target : folder + target);
      found.push({ id, kind: type.slice(type.lastIndexOf("/") + 1).toLowerCase(), part });
    },
  });
  return found;
}

/** A workbook writes a character that XML cannot hold, such as a carriage return, as _x000D_. */
export function unescaped(text: string): string {
  return text.includes("_x")
    ? text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    : text;
}

/** Whether an element holds a string or one run of rich text, and not a guide to its pronunciation. */
export function isShownText(name: string, parent: string): boolean {
  return name === "t" && parent !== "rPh";
}

function sharedStrings(parts: Parts, part: string): string[] {
  const strings: string[] = [];
  let runs = "";
  visit(parts, part, {
    close(name, text, parent) {
      if (isShownText(name, parent)) runs += text;
      if (name !== "si") return;
      strings.push(unescaped(runs));
      runs = "";
    },
  });
  return strings;
}

function cellFormats(parts: Parts, part: string): NumberFormat[] {
  const codes = new Map(BUILT_IN_FORMATS);
  const ids: number[] = [];
  visit(parts, part, {
    open(name, { numFmtId = "0", formatCode = "" }, parent) {
      if (name === "numFmt" && parent === "numFmts") codes.set(Number(numFmtId), unescaped(formatCode));
      if (name === "xf" && parent === "cellXfs") ids.push(Number(numFmtId));
    },
  });
  const formats = new Map([...new Set(ids)].map((id) => [id, numberFormat(codes.get(id) ?? "General")]));
  return ids.map((id) => formats.get(id) as NumberFormat);
}

/** Sheets of these kinds have no cells of data. */
const NOT_WORKSHEETS = /^(chartsheet|dialogsheet|xl(intl)?macrosheet)$/;

export function contentsOf(parts: Parts): Contents {
  const main = relationshipsOf(parts, "").find(({ kind }) => kind === "officedocument")?.part ?? "xl/workbook.xml";
  const refuseKind = (): never => {
    throw fieldError("bytes", "The file is an archive, but not an .xlsx workbook. Save it as one.");
  };
  if (!parts.has(main)) refuseKind();
  const links = relationshipsOf(parts, main);
  const linkById = new Map(links.map((link) => [link.id, link]));
  const sheets = new Map<string, Contents["sheets"][number]>();
  let datesFrom1904 = false;
  let uncalculated: Contents["uncalculated"] = "none";
  visit(parts, main, {
    open(element, attributes, parent) {
      if (parent === "" && element !== "workbook") refuseKind();
      if (element === "workbookPr" && parent === "workbook") datesFrom1904 = isTrue(attributes.date1904);
      if (element === "calcPr" && isTrue(attributes.fullCalcOnLoad)) uncalculated = "zeros";
      if (element === "calcPr" && !isTrue(attributes.calcCompleted ?? "1")) uncalculated = "all";
      if (element !== "sheet" || parent !== "sheets") return;
      const name = unescaped(attributes.name ?? refuseDamaged("a sheet has no name"));
      const id = Object.entries(attributes).find(([key]) => localName(key) === "id")?.[1];
      const { kind, part } = linkById.get(id ?? "") ?? refuseDamaged(`the sheet ${show(name)} is missing`);
      if (sheets.has(name)) refuseDamaged(`two sheets are called ${show(name)}`);
      if (!NOT_WORKSHEETS.test(kind)) sheets.set(name, { name, hidden: /hidden/i.test(attributes.state ?? ""), part });
    },
  });
  if (new Set([...sheets.values()].map(({ part }) => part)).size < sheets.size)
    refuseDamaged("two sheets share a part");
  const partOf = (kind: string): string | undefined =>
    links.find((link) => link.kind === kind)?.part ?? [`xl/${kind}.xml`].find((usual) => parts.has(usual));
  const [strings, styles] = [partOf("sharedstrings"), partOf("styles")];
  return {
    sheets: [...sheets.values()],
    // Some programs list this part and leave it out when no cell needs it. A cell that does is refused.
    strings: strings && parts.has(strings) ? sharedStrings(parts, strings) : [],
    formats: styles ? cellFormats(parts, styles) : [],
    datesFrom1904,
    uncalculated,
  };
}

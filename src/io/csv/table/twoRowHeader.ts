import { countNumerals, hasNumber, type Row, type TitledTable } from "../cells/rows.js";
import { isCurrency, powerIn } from "../cells/units.js";
import { wordsOf } from "../cells/words.js";

/** How many columns a row would name, were it the header. */
export type Score = (cells: string[]) => number;

/** Whether a cell is only a unit, such as "(%)", "bp" or "in EUR m". */
function isUnit(cell: string): boolean {
  const isUnitWord = (word: string): boolean =>
    /^(in|k|m|mn|mm|bn|000s?|thousands?|millions?|fractions?|years?|per|cent|basis|points)$/.test(word) ||
    powerIn(word) !== 0 ||
    isCurrency(word.toUpperCase());
  return /[\p{L}\p{Sc}%‰‱]/u.test(cell) && wordsOf(cell).every(isUnitWord);
}

/** One name for each column, from a heading over it, which may span several, and the cell under that. */
function joinedNames(upper: Row, lower: Row, score: Score): string[] {
  const isKnown = (name: string): boolean => score([name]) > 0;
  return Array.from({ length: Math.max(upper.cells.length, lower.cells.length) }, (_, column) => {
    const [spanning, name = ""] = [upper.details?.[column]?.left, lower.cells[column]];
    const heading = typeof spanning === "string" && name ? spanning : (upper.cells[column] ?? "");
    if (!heading || !name || heading === name) return heading || name;
    if (isUnit(name)) return /^[([]/.test(name) ? `${heading} ${name}` : `${heading} (${name})`;
    const repeated = lower.cells.indexOf(name) !== lower.cells.lastIndexOf(name);
    // "PD" under "Risk parameters" is enough, but "ID" under "Borrower" and "1Y" under "PD" are not.
    if (isKnown(`${heading} ${name}`) || repeated || !isKnown(name)) return `${heading} ${name}`;
    const unit = powerIn(name) ? undefined : ["%", "‰", "bp"].find((sign) => powerIn(sign) === powerIn(heading));
    return unit ? `${name} (${unit})` : name;
  });
}

const isMerged = ({ details }: Row, way: "above" | "left"): boolean =>
  details?.some((each) => each?.[way] !== undefined) ?? false;

/** The table with a header on two rows made one, if the row below or above the best one belongs to it. */
export function withWholeHeader(table: TitledTable, score: Score): TitledTable {
  const { titles, header, rows } = table;
  const own = score(header.cells);
  const [above, below] = [titles.at(-1), rows.at(0)];
  if (below?.line === header.line + 1 && rows.length > 1 && countNumerals(below) === 0 && table.noun !== "Record") {
    const cells = joinedNames(header, below, score);
    const first = header.cells.findIndex(Boolean);
    const added = below.cells.filter((cell, column) => cell !== "" && cell !== header.cells[column]);
    // A row of data has something of its own in the first column, and does not complete the names above it.
    const unnamed = !below.cells[first] || below.cells[first] === header.cells[first];
    const completes = below.cells.some((cell, column) => added.includes(cell) && score([cells[column]]) > 0);
    const gain = score(cells) - own;
    // In a table of text alone, any row could pass for a header.
    const overNumbers = cells.some((name, column) => hasNumber(rows[1], column) && score([name]) > 0);
    if (overNumbers && (gain > 0 || (gain === 0 && completes && (unnamed || added.every(isUnit))))) {
      return { ...table, header: { line: header.line, cells }, rows: rows.slice(1) };
    }
  }
  if (above?.line !== header.line - 1 || countNumerals(above) > 0) return table;
  const cells = joinedNames(above, header, score);
  const fillsGap = above.cells.some((cell, column) => cell !== "" && !header.cells[column] && rows[0]?.cells[column]);
  const headings = above.cells.filter(Boolean).length;
  const isTitle = headings === 1 && above.cells.findIndex(Boolean) <= header.cells.findIndex(Boolean);
  const grouped = !isTitle && (fillsGap || isMerged(header, "above") || isMerged(above, "left"));
  if (score(cells) < own + (grouped ? 0 : 1)) return table;
  // Where the file does not say which columns a heading spans, its unit stays unclear for the others, as a title's is.
  return {
    ...table,
    titles: isMerged(above, "left") ? titles.slice(0, -1) : titles,
    header: { line: header.line, cells },
  };
}

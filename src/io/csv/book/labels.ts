import { refuse, show } from "../../../foundation/validation/checks.js";
import { refuseCell } from "../cells/decimalMark.js";
import { lineOf, placeOf, type Row, type Table } from "../cells/rows.js";
import { spellingOf } from "../cells/words.js";

const DITTO =
  /^(-? ?(["“”„″〃»]+|''|’’|,,|\/\/|\^+|↑) ?-?|d[ie]tt?o\.?|do\.|dto\.?|desgl\.?|s\. ?o\.|idem|id\.|ibid\.?|(same )?as above|same|同上)$/i;
const PLACEHOLDER = /^(|[-–—?.]+|0|#?n\/a|n\.a\.?|NA|NaN|null|none|unknown|tbd|various|\(blank\)|#[\w/]+[!?]|#NV)$/i;

function labelAt(table: Table, row: Row, column: number): string {
  if (DITTO.test(row.cells[column])) refuseCell(table, row, column, "is a ditto mark. Write the value in every row.");
  return row.cells[column];
}

/** One name under two spellings would be two factors or two borrowers, and would understate the risk. */
function likeNameNotes(plural: string, names: Set<string>): string[] {
  const spellings = new Map<string, string>();
  for (const name of names) {
    const letters = spellingOf(name).replace(/\.(?!\d)|,(?!\d)/g, "");
    const first = spellings.get(letters);
    if (first) return [`The ${plural} ${show(first)} and ${show(name)} look alike, but count as two.`];
    spellings.set(letters, name);
  }
  return [];
}

export function readSectors(table: Table, column: number, notes: string[]): string[] {
  const sectors = table.rows.map(
    (row) => labelAt(table, row, column) || refuse(placeOf(table, row, column), "a sector's name", ""),
  );
  const distinct = new Set(sectors);
  // "NA" is also North America, and 0 may be a code.
  const unknown = [...distinct].find((sector) => PLACEHOLDER.test(sector) && !/^(0|NA)$/.test(sector));
  if (unknown) {
    const place = placeOf(table, table.rows[sectors.indexOf(unknown)], column);
    notes.push(`${place}: ${show(unknown)} counts as a sector of its own.`);
  }
  notes.push(...likeNameNotes("sectors", distinct));
  return sectors;
}

/** Rows that name no borrower must not become one large borrower, so each gets a key to itself. */
export function readBorrowers(table: Table, column: number, notes: string[]): string[] {
  const borrowers = table.rows.map((row) => labelAt(table, row, column));
  const names = new Set(borrowers);
  notes.push(...likeNameNotes("borrowers", names));
  // Where borrowers are numbered, 0 is one of them.
  const nameless = [...borrowers.keys()].filter((i) => borrowers[i] !== "0" && PLACEHOLDER.test(borrowers[i]));
  for (const i of nameless) {
    let key = `#${i}`;
    while (names.has(key)) key += "#";
    borrowers[i] = key;
  }
  if (nameless.length > 0) {
    const place = placeOf(table, table.rows[nameless[0]], column);
    notes.push(`${place} names no borrower. Each such row, ${nameless.length} in all, defaults on its own.`);
  }
  return borrowers;
}

/** Each row's grade, as `ratings` spells it. */
export function readGrades(table: Table, column: number, ratings: Readonly<Record<string, number>>): string[] {
  const grades = Object.keys(ratings);
  const known = new Map(grades.map((grade) => [grade, grade]));
  return table.rows.map((row) => {
    const cell = row.cells[column];
    const found = known.get(cell);
    if (found !== undefined) return found;
    const like = grades.filter((grade) => spellingOf(grade) === spellingOf(cell));
    if (like.some((grade) => ratings[grade] !== ratings[like[0]])) {
      refuseCell(table, row, column, `could be any of the grades ${like.map(show).join(", ")}, whose PDs differ.`);
    }
    if (like.length === 0) {
      const listed = grades.slice(0, 30).map(show).join(", ") + (grades.length > 30 ? " and more" : "");
      refuseCell(table, row, column, `is not a grade of the ratings table, which has ${listed}.`);
    }
    known.set(cell, like[0]);
    return like[0];
  });
}

export function repeatedIdNotes(table: Table, column: number, hasBorrowers: boolean): string[] {
  const lines = new Map<string, number>();
  for (const row of table.rows) {
    const [id, first] = [row.cells[column], lines.get(row.cells[column])];
    lines.set(id, row.line);
    if (!id || !first) continue;
    const both = lineOf(table, row).replace(" ", `s ${first} and `);
    return [`The id ${show(id)} is on ${both}. ${hasBorrowers ? "Both count." : "Each row defaults on its own."}`];
  }
  return [];
}

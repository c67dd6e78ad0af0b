import { refuse, show } from "../../../foundation/validation/checks.js";
import { refuseCell } from "../cells/decimalMark.js";
import { firstAlike } from "../cells/repeats.js";
import { cellField, cellsIn, lineOf, placeOf, type Table } from "../cells/rows.js";
import { spellingOf } from "../cells/words.js";

const DITTO =
  /^(-? ?(["“”„″〃»]+|''|’’|,,|\/\/|\^+|↑) ?-?|d[ie]tt?o\.?|do\.|dto\.?|desgl\.?|s\. ?o\.|idem|id\.|ibid\.?|(same )?as above|same|同上)$/i;
const PLACEHOLDER = /^(|[-–—?.]+|0|#?n\/a|n\.a\.?|NA|NaN|null|none|unknown|tbd|various|\(blank\)|#[\w/]+[!?]|#NV)$/i;

/** A column of names, the place where each is first used, and those that may differ only in spelling. */
function namesIn(table: Table, column: number): { names: string[]; firsts: number[]; alike: Set<string> } {
  const names = cellsIn(table, column);
  const first = firstAlike(names);
  const firsts: number[] = [];
  const alike = new Set<string>();
  names.forEach((name, i) => {
    if (first[i] !== i && (names[first[i]] === name || alike.has(name))) return;
    if (DITTO.test(name)) refuseCell(table, table.rows[i], column, "is a ditto mark. Write the value in every row.");
    if (first[i] !== i) alike.add(names[first[i]]).add(name);
    firsts.push(i);
  });
  return { names, firsts, alike };
}

/** One name under two spellings would be two factors or two borrowers, and would understate the risk. */
export function likeNameNotes(plural: string, names: Set<string>): string[] {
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
  const { names: sectors, firsts, alike } = namesIn(table, column);
  const place = (i: number): string => placeOf(table, table.rows[i], column);
  for (const i of firsts) if (sectors[i] === "") refuse(cellField(table, table.rows[i], column), "a sector's name", "");
  // "NA" is also North America, and 0 may be a code.
  const unknown = firsts.find((i) => PLACEHOLDER.test(sectors[i]) && !/^(0|NA)$/.test(sectors[i]));
  if (unknown !== undefined) notes.push(`${place(unknown)}: ${show(sectors[unknown])} counts as a sector of its own.`);
  notes.push(...likeNameNotes("sectors", alike));
  return sectors;
}

/** Rows that name no borrower must not become one large borrower, so each gets a key to itself. */
export function readBorrowers(table: Table, column: number, notes: string[]): string[] {
  const { names: borrowers, firsts, alike } = namesIn(table, column);
  notes.push(...likeNameNotes("borrowers", alike));
  // Where borrowers are numbered, 0 is one of them.
  const isNameless = (i: number): boolean => borrowers[i] !== "0" && PLACEHOLDER.test(borrowers[i]);
  if (!firsts.some(isNameless)) return borrowers;
  const [names, nameless] = [new Set(borrowers), [...borrowers.keys()].filter(isNameless)];
  for (const i of nameless) {
    let key = `#${i}`;
    while (names.has(key)) key += "#";
    borrowers[i] = key;
  }
  const place = placeOf(table, table.rows[nameless[0]], column);
  notes.push(`${place} names no borrower. Each such row, ${nameless.length} in all, defaults on its own.`);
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
  const ids = cellsIn(table, column);
  const alike = firstAlike(ids);
  const places = new Map<string, number>();
  for (let i = 0; i < ids.length; i++) {
    if (alike[i] === i || ids[i] === "") continue;
    const [id, row] = [ids[i], table.rows[i]];
    const earlier = ids[alike[i]] === id ? alike[i] : places.get(id);
    places.set(id, i);
    if (earlier === undefined) continue;
    const first = table.rows[earlier].line;
    const both = lineOf(table, row).replace(" ", `s ${first} and `);
    return [`The id ${show(id)} is on ${both}. ${hasBorrowers ? "Both count." : "Each row defaults on its own."}`];
  }
  return [];
}

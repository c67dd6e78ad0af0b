import type { Table } from "../cells/rows.js";
import { subjectOf, totalSubject } from "../cells/totalLabels.js";
import type { Columns } from "./columns.js";
import { FRACTIONS } from "./headers.js";

/** Why a row's text suggests a total: it has no name of its own, it has a word for total, or it can hardly be anything else. */
export interface Sign {
  readonly strength: "nameless" | "word" | "plain";
  readonly label: string;
  /** The sector that it speaks of, if any. */
  readonly sector?: string;
}

const STATISTIC = /^((weighted )?(average|avg|mean)|median|count|durchschnitt|mittelwert|moyenne|promedio)\W*$/i;

/** Names that a total may have, but so may a loan. */
const WHOLE =
  /^(all( (sector|region|countrie|loan|name|obligor|segment|rating)s)?|alle|tous|todos|tutti|overall|aggregated?|combined|consolidated|((whole|entire) )?(portfolio|book)|result|r[eé]sultat|resultado|ensemble|[Σ∑計计])\W*$/i;

export function signsOf({ header, rows }: Table, found: Columns, sectors: readonly string[]): (Sign | undefined)[] {
  const numeric = new Set((["ead", ...FRACTIONS] as const).map((field) => found.get(field)));
  const columns = [...header.cells.keys()].filter((column) => !numeric.has(column));
  const signs = new Array<Sign | undefined>(rows.length).fill(undefined);
  const known = new Map([...new Set(sectors)].map((sector) => [subjectOf(sector), sector]));
  const nameColumn = found.get("id") ?? columns.find((column) => rows.some(({ cells }) => cells[column]));
  const names = columns.filter((column) => column === nameColumn || /name$/i.test(header.cells[column]));
  for (const column of names.filter((each) => each !== found.get("sector"))) {
    const mostlyNamed = 3 * rows.filter(({ cells }) => cells[column]).length >= rows.length;
    rows.forEach(({ cells: { [column]: label } }, i) => {
      if (STATISTIC.test(label)) signs[i] = { strength: "plain", label };
      else if (label === sectors[i] || WHOLE.test(label) || (mostlyNamed && /^[-–—*=_]*$/.test(label))) {
        signs[i] = { strength: "nameless", label, sector: sectors[i] };
      }
    });
  }
  for (const column of columns) {
    const near = (i: number): (string | undefined)[] => [rows[i - 1]?.cells[column], rows[i + 1]?.cells[column]];
    const subjects = rows.map(({ cells }, i) => totalSubject(cells[column] ?? "", near(i)));
    // A word that every row has marks none of them.
    if (!subjects.includes(undefined)) continue;
    const naming = [columns[0], found.get("sector"), found.get("borrower"), ...names].includes(column);
    const counts = new Map<string, number>();
    rows.forEach(({ cells: { [column]: label } }, i) => {
      if (subjects[i]) counts.set(label, (counts.get(label) ?? 0) + 1);
    });
    subjects.forEach((subject, i) => {
      if (subject === undefined || signs[i]?.strength === "plain") return;
      const [sector, label] = [known.get(subject), rows[i].cells[column]];
      const plain = subject === "" || sector || near(i).some((name) => name && subjectOf(name) === subject);
      // In a row with a name of its own, this may be a term of the loan: a guarantee is "Total", a repayment "Lump sum".
      const term = !naming && !signs[i] && rows[i].cells[nameColumn ?? column] !== "";
      if (term && !plain && (counts.get(label) ?? 0) > 1) return;
      const strength = term && subject === "" ? "nameless" : plain ? "plain" : "word";
      signs[i] = { strength, label, sector: sector ?? sectors[i] };
    });
  }
  return signs;
}

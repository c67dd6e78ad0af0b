import { cellsIn, type Table } from "../cells/rows.js";
import { comparableName, hasTotalWord, whatIsTotalled } from "./totalWords.js";
import type { Columns } from "../book/columns.js";
import { FRACTIONS } from "../book/headers.js";

/** Why a row's text suggests a total: it has no name of its own, it has a word for total, or it can hardly be anything else. */
export interface LabelHint {
  readonly strength: "nameless" | "word" | "plain";
  readonly label: string;
  /** The sector that it speaks of, if any. */
  readonly sector?: string;
}

const STATISTIC = /^((weighted )?(average|avg|mean)|median|count|durchschnitt|mittelwert|moyenne|promedio)\W*$/i;

/** Names that a total may have, but so may a loan. */
const WHOLE =
  /^(all( (sector|region|countrie|loan|name|obligor|segment|rating)s)?|alle|tous|todos|tutti|overall|aggregated?|combined|consolidated|((whole|entire) )?(portfolio|book)|result|r[eé]sultat|resultado|ensemble|[Σ∑計计])\W*$/i;

/** A quick test that every name which is blank, a rule, a statistic or a word for the whole book passes. */
const NO_NAME = /* @__PURE__ */ new RegExp(`${STATISTIC.source}|${WHOLE.source}|^[-–—*=_]*$`, "i");

/** For each row whose label has a word for total, what it says beside that. */
function totalsIn(labels: readonly string[], near: (i: number) => string[]): Map<number, string> {
  const totalled = new Map<number, string>();
  // Most columns repeat a few labels.
  const ordinary = new Set<string>();
  const repeating = new Set(labels.slice(0, 1000)).size < 250;
  labels.forEach((label = "", i) => {
    if (repeating && ordinary.has(label)) return;
    if (hasTotalWord(label)) {
      const named = whatIsTotalled(label, near(i));
      if (named !== undefined) totalled.set(i, named);
    } else if (repeating) ordinary.add(label);
  });
  return totalled;
}

/** The hint of each row that has one, by its place. */
export function labelHints(table: Table, found: Columns, sectors: readonly string[]): Map<number, LabelHint> {
  const { header, rows } = table;
  const numeric = new Set((["ead", ...FRACTIONS] as const).map((field) => found.get(field)));
  const columns = [...header.cells.keys()].filter((column) => !numeric.has(column));
  const hints = new Map<number, LabelHint>();
  const nameColumn = found.get("id") ?? columns.find((column) => rows.some(({ cells }) => cells[column]));
  const names = columns.filter((column) => column === nameColumn || /name$/i.test(header.cells[column]));
  for (const column of names.filter((each) => each !== found.get("sector"))) {
    let mostlyNamed: boolean | undefined;
    rows.forEach(({ cells }, i) => {
      const label = cells[column];
      if (label !== sectors[i] && !NO_NAME.test(label)) return;
      mostlyNamed ??= 3 * rows.filter((row) => row.cells[column]).length >= rows.length;
      if (STATISTIC.test(label)) hints.set(i, { strength: "plain", label });
      else if (label === sectors[i] || WHOLE.test(label) || mostlyNamed) {
        hints.set(i, { strength: "nameless", label, sector: sectors[i] });
      }
    });
  }
  let known: Map<string, string> | undefined;
  for (const column of columns) {
    const labels = cellsIn(table, column);
    const near = (i: number): string[] => [labels[i - 1] ?? "", labels[i + 1] ?? ""];
    const totalled = totalsIn(labels, near);
    // A word that every row has marks none of them.
    if (totalled.size === 0 || totalled.size === rows.length) continue;
    known ??= new Map([...new Set(sectors)].map((sector) => [comparableName(sector), sector]));
    const naming = [columns[0], found.get("sector"), found.get("borrower"), ...names].includes(column);
    const counts = new Map<string, number>();
    for (const [i, named] of totalled) if (named) counts.set(labels[i], (counts.get(labels[i]) ?? 0) + 1);
    for (const [i, named] of totalled) {
      if (hints.get(i)?.strength === "plain") continue;
      const [sector, label] = [known.get(named), labels[i]];
      const plain = named === "" || sector || near(i).some((name) => name && comparableName(name) === named);
      // In a row with a name of its own, this may be a term of the loan: a guarantee is "Total", a repayment "Lump sum".
      const term = !naming && !hints.has(i) && rows[i].cells[nameColumn ?? column] !== "";
      if (term && !plain && (counts.get(label) ?? 0) > 1) continue;
      const strength = term && named === "" ? "nameless" : plain ? "plain" : "word";
      hints.set(i, { strength, label, sector: sector ?? sectors[i] });
    }
  }
  return hints;
}

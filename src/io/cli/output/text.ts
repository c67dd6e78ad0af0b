import { harmless } from "../../../foundation/display/table.js";
import type { Report } from "../report.js";

/** The report for a terminal. */
export function textOf({ title, totals, assumptions, notes, results }: Report): string {
  const facts = [...totals, ...assumptions, ...notes.map((note) => ["Note", note])];
  const lines = facts.map(([subject, text]) => subject.padEnd(15) + harmless(text));
  const tables = results.map(({ table }) => (table as { toString: () => string }).toString());
  return [harmless(title), lines.join("\n"), ...tables].join("\n\n");
}

import { existsSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { toCsv } from "../csv/output/toCsv.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { Inputs } from "./inputs.js";
import { drawCharts, NO_CHARTS, pageOf } from "./page.js";
import { type Report, TABLES } from "./report.js";

const PAGE = "report.html";

/** Makes the folder before any work is done, and refuses one in which an input would be written over. */
export function prepareFolder(folder: string, { sources }: Inputs): void {
  mkdirSync(folder, { recursive: true });
  const there = [...TABLES.map((name) => `${name}.csv`), PAGE].map((name) => join(folder, name)).filter(existsSync);
  for (const source of Object.values(sources)) {
    if (!source || !there.some((path) => realpathSync(path) === realpathSync(source.path))) continue;
    throw new InputError(`--out would write over ${source.path}, which is an input. Choose another folder.`);
  }
}

/** Excel takes a file with no byte-order mark to be in the computer's own code page. */
function forSpreadsheets(text: string): string {
  return /[^\p{ASCII}]/u.test(text) ? `\ufeff${text}` : text;
}

/** Writes the tables and the page, and says what it did. */
export async function writeFolder(folder: string, report: Report): Promise<string[]> {
  const notes = report.notes.map((note) => ["Note", note]);
  const facts = [...report.files, ...report.assumptions, ...notes].map(([subject, text]) => ({ subject, text }));
  const tables = new Map([...report.results, ...report.controls].map(({ csv }) => csv)).set("assumptions", facts);
  const charts = await drawCharts(report);
  for (const [name, result] of tables) writeFileSync(join(folder, `${name}.csv`), forSpreadsheets(toCsv(result)));
  writeFileSync(join(folder, PAGE), pageOf(report, charts));
  const stale = TABLES.filter((name) => !tables.has(name) && existsSync(join(folder, `${name}.csv`)));
  return [
    `Wrote ${join(folder, PAGE)}, and beside it ${[...tables.keys()].map((name) => `${name}.csv`).join(", ")}.`,
    ...stale.map((name) => `${name}.csv was there already, and is not of this run.`),
    ...(charts ? [] : [NO_CHARTS]),
  ];
}

import { existsSync, mkdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { refuse } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { toCsv } from "../../csv/output/toCsv.js";
import { filesOf, type Inputs } from "../input/inputs.js";
import type { Report } from "../report.js";
import { csvTables, TABLES } from "./csvTables.js";
import { drawCharts, NO_CHARTS } from "./page/charts.js";
import { pageOf } from "./page/page.js";
import { checkWritable, writeWhole } from "./wholeFiles.js";

const PAGE = "report.html";

/** Makes the folder before any work is done, and refuses one that cannot be written or holds an input's name. */
export function prepareFolder(folder: string, books: readonly Inputs[]): void {
  if (existsSync(folder) && !statSync(folder).isDirectory()) refuse("--out", "a folder", folder, "That is a file.");
  mkdirSync(folder, { recursive: true });
  const paths = [PAGE, ...TABLES.map((name) => `${name}.csv`)].map((name) => join(folder, name));
  const there = paths.filter(existsSync);
  for (const [, source] of books.flatMap(filesOf)) {
    if (!there.some((path) => realpathSync(path) === realpathSync(source.path))) continue;
    throw new InputError(`--out would write over ${source.path}, which is an input. Choose another folder.`);
  }
  paths.forEach(checkWritable);
}

/** Excel takes a file with no byte-order mark to be in the computer's own code page. */
function forSpreadsheets(text: string): string {
  return /[^\p{ASCII}]/u.test(text) ? `\ufeff${text}` : text;
}

/** Writes the tables and the page, and says what it did. */
export async function writeFolder(folder: string, report: Report): Promise<string[]> {
  const tables = csvTables(report);
  const charts = await drawCharts(report);
  writeWhole([
    ...Array.from(tables, ([name, result]) => [join(folder, `${name}.csv`), forSpreadsheets(toCsv(result))] as const),
    [join(folder, PAGE), pageOf(report, charts)],
  ]);
  const stale = TABLES.filter((name) => !tables.has(name) && existsSync(join(folder, `${name}.csv`)));
  return [
    `Wrote ${join(folder, PAGE)}, and beside it ${[...tables.keys()].map((name) => `${name}.csv`).join(", ")}.`,
    ...stale.map((name) => `${name}.csv was there already, and is not of this run.`),
    ...(charts ? [] : [NO_CHARTS]),
  ];
}

import { parseArgs } from "node:util";
import type { ReadPortfolioOptions } from "../csv/book/options.js";
import {
  checkNumber,
  FRACTION,
  LEVEL,
  refuse,
  type Rule,
  SIGNED_FRACTION,
  FINITE,
} from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkChoice } from "../../foundation/validation/keys.js";

export const USAGE = `Usage: obligor [portfolio] [options]      In a clone: npm start -- [portfolio] [options]

A file is CSV or .xlsx. Name a workbook's sheet as book.xlsx#Loans. With no portfolio, a sample book is used.

The model
  --level L               confidence level (0.999)
  --method M              "exact" or "simulation" (exact if the book has one factor, and is small enough to be quick)
  --paths N               simulate, with this many paths (100000, or 20000 above 5000 rows)
  --seed S                simulate, from this seed, which is any text (1)
  --correlation C         asset correlation for every obligor (the file's, or else Basel's corporate formula)
  --sector-correlation C  correlation between the sectors: a number, or a file with their matrix (1: a single factor)
  --ratings FILE          a table of each rating's PD, in place of a PD column
  --lgd X                 LGD for every obligor, if the file has none
The portfolio file
  --sheet NAME            its sheet, if it is a workbook
  --sector HEADER         the column of sectors, such as Region
  --column FIELD=HEADER   the column of any field, such as ead=Drawn; "borrower=" reads none. May be repeated
  --unit FIELD=UNIT       "fraction", "percent" or "bp", such as pd=percent. May be repeated
  --totals keep           read a row that looks like a total as a loan
  --decimal MARK          "." or ",", if the file leaves it in doubt
  --delimiter CHARACTER   if it is not a comma, a semicolon, a tab or a bar
  --encoding NAME         such as windows-1250
The output
  --out FOLDER            also write the tables as CSV, and report.html with the charts
  --currency TEXT         the unit of the amounts, for the report and its axes, such as "EUR m"`;

const METHODS = ["exact", "simulation"] as const;

export type Method = (typeof METHODS)[number];

/** What the command was asked to do. */
export interface Settings {
  readonly portfolio?: string;
  readonly sheet?: string;
  readonly reading: ReadPortfolioOptions;
  readonly ratings?: string;
  readonly level: number;
  /** Absent if it is left to the book. */
  readonly method?: Method;
  readonly paths?: number;
  readonly seed: string;
  readonly correlation?: number;
  /** A number, or the path of a matrix. */
  readonly sectorCorrelation?: number | string;
  readonly out?: string;
  readonly currency?: string;
}

const TEXT = { type: "string" } as const;
const LIST = { type: "string", multiple: true } as const;
const OPTIONS = {
  level: TEXT,
  method: TEXT,
  paths: TEXT,
  seed: TEXT,
  correlation: TEXT,
  "sector-correlation": TEXT,
  ratings: TEXT,
  lgd: TEXT,
  sheet: TEXT,
  sector: TEXT,
  column: LIST,
  unit: LIST,
  totals: TEXT,
  decimal: TEXT,
  delimiter: TEXT,
  encoding: TEXT,
  out: TEXT,
  currency: TEXT,
  help: { type: "boolean", short: "h" },
} as const;

function isNumber(text: string): boolean {
  return text.trim() !== "" && Number.isFinite(Number(text));
}

function pairsOf(list: readonly string[], flag: string, example: string): Record<string, string | null> {
  const pairs = list.map((pair) => /^(\w+)=(.*)$/s.exec(pair) ?? refuse(flag, `a pair such as ${example}`, pair));
  return Object.fromEntries(pairs.map(([, field, value]) => [field, value || null]));
}

/** A flag that only a simulation can use asks for one. */
function methodOf(values: { method?: string; paths?: string; seed?: string }): Method | undefined {
  const method = values.method === undefined ? undefined : checkChoice(values.method, METHODS, "--method");
  const flag = (["paths", "seed"] as const).find((name) => values[name] !== undefined);
  if (flag && method === "exact")
    throw new InputError(`--${flag} is for a simulation, but --method is exact. Leave one out.`);
  return flag ? "simulation" : method;
}

/** The settings, or undefined if only help was asked for. */
export function readSettings(args: string[]): Settings | undefined {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) return undefined;
  if (positionals.length > 1) throw new InputError(`Give one file, not ${positionals.length}.`);
  const number = (name: "level" | "paths" | "correlation" | "lgd" | "sector-correlation", rule: Rule) => {
    const text = values[name];
    if (text === undefined) return undefined;
    return isNumber(text) ? checkNumber(Number(text), rule, `--${name}`) : refuse(`--${name}`, "a number", text);
  };
  const { sheet, sector, column = [], unit = [], totals, decimal, delimiter, encoding, out } = values;
  if (out === "") refuse("--out", "a folder", out);
  if (sheet !== undefined && positionals.length === 0) throw new InputError("--sheet needs a workbook to read.");
  const between = values["sector-correlation"];
  // readPortfolio checks these.
  const reading = {
    columns: { ...pairsOf(column, "--column", "ead=Drawn"), ...(sector !== undefined && { sector }) },
    units: pairsOf(unit, "--unit", "pd=percent"),
    defaults: { lgd: number("lgd", FRACTION) },
    totals,
    decimal,
    delimiter,
    encoding,
  } as ReadPortfolioOptions;
  return {
    portfolio: positionals[0],
    sheet,
    reading,
    ratings: values.ratings,
    out,
    currency: values.currency,
    level: number("level", LEVEL) ?? 0.999,
    method: methodOf(values),
    paths: number("paths", FINITE),
    seed: values.seed ?? "1",
    correlation: number("correlation", FRACTION),
    sectorCorrelation:
      between && !isNumber(between) && !/^[\d.,%]+$/.test(between)
        ? between
        : number("sector-correlation", SIGNED_FRACTION),
  };
}

/** A message of the library's, with the command's flags in place of its options. */
export function inFlags(message: string): string {
  return message
    .replace(/, or give defaults\.(pd|ead)/g, "")
    .replace(/columns: \{ (\w+): null \}/, "--column $1=")
    .replace(/(?<=with |use )columns\.(\w+)/g, "--column $1=HEADER")
    .replace(/which columns\.(\w+) names/, "which was named as $1")
    .replace(/units: \{ (\w+): "percent" \}/, "--unit $1=percent")
    .replace(/(?<=use )units\.(\w+)/, "--unit $1=percent or --unit $1=fraction")
    .replace('totals: "keep"', "--totals keep")
    .replaceAll("the columns option", "--column")
    .replace(/the option (ratings|decimal)/g, "--$1")
    .replace(
      /^Rows \d+ and \d+ are both (of the borrower .*)/,
      "Two rows are $1 Mend them, or give --column borrower= to keep rows apart.",
    )
    .replaceAll("defaults.lgd", "--lgd")
    .replace(/Run more paths, (?:and leave shift|with a plainShare).*/, "Run again with more --paths.")
    .replace(/target: \{ level: (\S+) \}, or with more paths/, "--level $1, or with more --paths")
    .replace("target.level", "--level");
}

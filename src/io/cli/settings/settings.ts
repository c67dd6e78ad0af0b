import { isDeepStrictEqual, parseArgs } from "node:util";
import {
  checkNumber,
  FINITE,
  FRACTION,
  LEVEL,
  NON_NEGATIVE,
  POSITIVE,
  refuse,
  type Rule,
  show,
  SIGNED_FRACTION,
} from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import type { ReadPortfolioOptions } from "../../csv/book/options.js";
import { isTablePath, type Tables, tablesOf } from "./tables.js";
import { isDate, isNumber, itemsOf, sidesOf } from "./values.js";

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
  readonly tables: Tables;
  /** Absent unless the factors are other than sectors. */
  readonly factors?: FactorSettings;
  readonly by: string[];
  readonly basel?: BaselSettings;
  readonly date?: string;
  /** How to read the earlier book. */
  readonly previous?: Settings;
}

/** Either `loadings` or `weights` is given, unless the loadings are a table's. Both go by header. */
export interface FactorSettings {
  readonly loadings?: string[];
  readonly weights?: [header: string, weight: number][];
  /** A number, or the path of a matrix. */
  readonly correlation?: number | string;
}

/** Text that is no asset class is a column's header. */
export interface BaselSettings {
  readonly assetClass: string;
  readonly maturity?: number | string;
  readonly turnover?: number | string;
  readonly pdFloor?: number;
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
  join: LIST,
  on: LIST,
  where: LIST,
  take: LIST,
  unmatched: LIST,
  loadings: LIST,
  factors: LIST,
  "factor-correlation": TEXT,
  by: LIST,
  basel: TEXT,
  maturity: TEXT,
  turnover: TEXT,
  "pd-floor": TEXT,
  date: TEXT,
  previous: TEXT,
  "previous-date": TEXT,
  help: { type: "boolean", short: "h" },
} as const;

const parse = (args: string[]) => parseArgs({ args, options: OPTIONS, allowPositionals: true, tokens: true });

type Values = ReturnType<typeof parse>["values"];
type TextFlag = { [Flag in keyof Values]-?: Values[Flag] extends string | undefined ? Flag : never }[keyof Values];

function numberOf(values: Values, flag: TextFlag, rule: Rule): number | undefined {
  const text = values[flag];
  if (text === undefined) return undefined;
  return isNumber(text) ? checkNumber(Number(text), rule, `--${flag}`) : refuse(`--${flag}`, "a number", text);
}

/** For a flag that takes the name of a file or of a column as well. "0,5" and "50%" are slips, and not names. */
function numberOrName(values: Values, flag: TextFlag, rule: Rule): number | string | undefined {
  const text = values[flag];
  return text && !isNumber(text) && !/^[\d.,%]+$/.test(text) ? text : numberOf(values, flag, rule);
}

function refuseAny(values: Values, flags: readonly (keyof Values)[], reason: string): void {
  const flag = flags.find((name) => values[name] !== undefined);
  if (flag) throw new InputError(`--${flag} ${reason}.`);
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

function factorsOf(values: Values): FactorSettings | undefined {
  const { loadings, factors } = values;
  const correlation = numberOrName(values, "factor-correlation", SIGNED_FRACTION);
  if (loadings) {
    const reason = "cannot go with --loadings, which give each row's whole dependence";
    refuseAny(values, ["factors", "correlation", "sector-correlation"], reason);
    if (!loadings.some(isTablePath)) return { loadings: loadings.flatMap(itemsOf), correlation };
    if (loadings.length > 1) throw new InputError("--loadings takes one file, or else headers. Use --join for more.");
    return { correlation };
  }
  if (!factors) return void refuseAny(values, ["factor-correlation"], "needs --loadings or --factors");
  refuseAny(values, ["sector-correlation"], "cannot go with --factors. Use --factor-correlation");
  const weights = factors.flatMap(itemsOf).map((item): [string, number] => {
    const [header, weight = "1"] = sidesOf(item);
    if (!isNumber(weight)) refuse("--factors", "headers, or pairs such as Country=2", item);
    return [header, checkNumber(Number(weight), POSITIVE, `The weight of ${show(header)} in --factors`)];
  });
  return { weights, correlation };
}

function baselOf(values: Values): BaselSettings | undefined {
  if (values.basel === undefined) return void refuseAny(values, ["maturity", "turnover", "pd-floor"], "needs --basel");
  return {
    assetClass: values.basel,
    maturity: numberOrName(values, "maturity", POSITIVE),
    turnover: numberOrName(values, "turnover", NON_NEGATIVE),
    pdFloor: numberOf(values, "pd-floor", FRACTION),
  };
}

const DATE = "{date}";

/** The settings for the book of one date. */
function settingsAt(args: string[], date: string | undefined): Settings {
  const { values, positionals, tokens } = parse(args.map((arg) => arg.replaceAll(DATE, date ?? DATE)));
  if (positionals.length > 1) throw new InputError(`Give one file, not ${positionals.length}.`);
  const { sheet, sector, column = [], unit = [], by = [], totals, decimal, delimiter, encoding, out } = values;
  if (out === "") refuse("--out", "a folder", out);
  if (sheet !== undefined && positionals.length === 0) throw new InputError("--sheet needs a workbook to read.");
  // readPortfolio checks these.
  const reading = {
    columns: { ...pairsOf(column, "--column", "ead=Drawn"), ...(sector !== undefined && { sector }) },
    units: pairsOf(unit, "--unit", "pd=percent"),
    defaults: { lgd: numberOf(values, "lgd", FRACTION) },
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
    level: numberOf(values, "level", LEVEL) ?? 0.999,
    method: methodOf(values),
    paths: numberOf(values, "paths", FINITE),
    seed: values.seed ?? "1",
    correlation: numberOf(values, "correlation", FRACTION),
    sectorCorrelation: numberOrName(values, "sector-correlation", SIGNED_FRACTION),
    tables: tablesOf(tokens.filter((token) => token.kind === "option")),
    factors: factorsOf(values),
    by: by.flatMap(itemsOf),
    basel: baselOf(values),
    date,
  };
}

function dateOf(values: Values, flag: "date" | "previous-date"): string | undefined {
  const text = values[flag];
  return text === undefined || isDate(text) ? text : refuse(`--${flag}`, "a date such as 2025-12-31", text);
}

/** The settings, or undefined if only help was asked for. */
export function readSettings(args: string[]): Settings | undefined {
  const { values } = parse(args);
  if (values.help) return undefined;
  const [date, earlier] = [dateOf(values, "date"), dateOf(values, "previous-date")];
  const settings = settingsAt(args, date);
  if (values.previous === undefined && earlier === undefined) return settings;
  if (date && earlier && earlier >= date) refuse("--previous-date", `before --date, ${date}`, earlier);
  const dated = args.some((arg) => arg.includes(DATE));
  if (dated && !(date && earlier)) throw new InputError(`${DATE} needs both --date and --previous-date.`);
  const previous = settingsAt(args, earlier);
  if (values.previous !== undefined) {
    const portfolio = values.previous.replaceAll(DATE, earlier ?? DATE);
    // The earlier book is on a sheet of the same name, unless it names its own or is no workbook.
    const sheet = /\.xls[xm]$/i.test(portfolio) ? previous.sheet : undefined;
    return { ...settings, previous: { ...previous, portfolio, sheet } };
  }
  if (isDeepStrictEqual({ ...previous, date, out: settings.out }, settings))
    throw new InputError(`--previous-date needs --previous FILE, or ${DATE} in a file's name or in --where.`);
  return { ...settings, previous };
}

import { existsSync, statSync } from "node:fs";
import { refuse, show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import { isNumber, itemsOf, sidesOf } from "./values.js";

/** The values that a table's rows must have, by header. */
export type Filter = Record<string, string | number>;

/** A table to join to the book. */
export interface FurtherTable {
  readonly path: string;
  /** Whether its columns, other than the key, are loadings. */
  readonly isLoadings: boolean;
  readonly on: [inBook: string, inTable: string][];
  readonly where: Filter;
  readonly take: string[];
  unmatched?: "refuse" | "keep";
}

export interface Tables {
  /** Of the book itself. */
  readonly where: Filter;
  readonly joins: FurtherTable[];
}

/** Whether the value of `--loadings` is a file, and not a list of headers. */
export function isTablePath(text: string): boolean {
  return /\.(csv|tsv|txt|xls[xm]?(#.+)?)$/is.test(text) || (existsSync(text) && !statSync(text).isDirectory());
}

function addFilter(where: Filter, pair: string): void {
  const [header, value = refuse("--where", 'a pair such as "Snapshot Date=2025-12-31"', pair)] = sidesOf(pair);
  if (Object.hasOwn(where, header))
    throw new InputError(`--where gives two values for ${show(header)} in one table, and no row can have both.`);
  // As a number, 1 finds "1.0" too. "007" is a code.
  where[header] = isNumber(value) && String(Number(value)) === value ? Number(value) : value;
}

function addKeys(on: FurtherTable["on"], list: string): void {
  for (const [inBook, inTable = inBook] of itemsOf(list).map(sidesOf)) {
    if (on.some(([header]) => header === inBook))
      throw new InputError(`--on names ${show(inBook)} twice for one table.`);
    on.push([inBook, inTable]);
  }
}

/** The order of the flags matters here: each is about the last table before it, and at first that is the book. */
export function tablesOf(flags: readonly { readonly name: string; readonly value?: string }[]): Tables {
  const tables: Tables = { where: {}, joins: [] };
  for (const { name, value = "" } of flags) {
    const last = (): FurtherTable => {
      if (tables.joins.length === 0) throw new InputError(`--${name} must follow the --join that it is for.`);
      return tables.joins[tables.joins.length - 1];
    };
    if (name === "join" || (name === "loadings" && isTablePath(value)))
      tables.joins.push({ path: value, isLoadings: name === "loadings", on: [], where: {}, take: [] });
    else if (name === "where") addFilter((tables.joins.at(-1) ?? tables).where, value);
    else if (name === "take") last().take.push(...itemsOf(value));
    else if (name === "unmatched") last().unmatched = checkChoice(value, ["refuse", "keep"] as const, "--unmatched");
    else if (name === "on") addKeys(last().on, value);
  }
  return tables;
}

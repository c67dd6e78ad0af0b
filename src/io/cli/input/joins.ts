import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import type { TableData } from "../../csv/cells/source.js";
import { anyOf, wordsOf } from "../../csv/cells/words.js";
import { joinTables } from "../../csv/join/joinTables.js";
import type { Settings } from "../settings/settings.js";
import type { Filter, FurtherTable, Tables } from "../settings/tables.js";
import { headersLike } from "./columns.js";
import { load, type Loaded } from "./sources.js";

export type LoadedTable = FurtherTable & Loaded<TableData>;

export interface JoinedBook {
  readonly table: TableData;
  /** The book's headers by which rows were chosen or matched. */
  readonly keys: string[];
  /** The headers of the columns that a table of loadings gave. */
  readonly loadings?: string[];
  /** What was done, in words. */
  readonly steps: string[];
}

/** Words of the fractions that a table of loadings often has beside them. */
const NOT_FACTORS = anyOf(
  "r2 rsq rsquared squared rho corr correl\\w+ idio\\w* specific residual eps epsilon total sum pd lgd",
);

export async function loadTables({ joins }: Tables): Promise<LoadedTable[]> {
  const loaded = [];
  for (const join of joins) loaded.push({ ...join, ...(await load(join.path, (data) => data, { named: true })) });
  return loaded;
}

function describeFilter(where: Filter): string {
  const conditions = Object.entries(where).map(([header, value]) => `${show(header)} is ${show(value)}`);
  return conditions.length > 0 ? ` where ${conditions.join(" and ")}` : "";
}

/** The book with only the rows that were asked for, and with the columns of the further tables. */
export function joinedBook(book: TableData, further: readonly LoadedTable[], settings: Settings): JoinedBook {
  const [{ where }, { decimal, delimiter, encoding }] = [settings.tables, settings.reading];
  const filter = describeFilter(where);
  if (further.length === 0 && !filter) return { table: book, keys: [], steps: [] };
  const joins = further.map(({ value, source, on, where, take, unmatched }) => ({
    table: value,
    name: source.name,
    where,
    unmatched,
    encoding,
    ...(on.length > 0 && { on: Object.fromEntries(on) }),
    ...(take.length > 0 && { columns: take }),
  }));
  const table = joinTables(book, joins, { where, decimal, delimiter, encoding });
  const [keys, steps] = [Object.keys(where), filter ? [`the book's rows${filter}`] : []];
  let loadings: string[] | undefined;
  for (const { value, source, on, where, take, isLoadings } of further) {
    const needsHeaders = on.length === 0 || (isLoadings && take.length === 0);
    const own = needsHeaders ? joinTables(value, [], { where, encoding }).header.filter(Boolean) : [];
    // The join has found just one header in common, and the book's headers come first.
    const shared = table.header.find((header) => headersLike(own, header).length > 0) as string;
    const pairs = on.length > 0 ? on : [[shared, shared]];
    const [inBook, inTable] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
    keys.push(...inBook, ...Object.keys(where));
    steps.push(`${source.name} joined on ${inBook.map(show).join(" and ")}${describeFilter(where)}`);
    if (!isLoadings) continue;
    const others = [...inTable, ...Object.keys(where)].flatMap((header) => headersLike(own, header));
    // A column that differs from one of the book's with its header has been renamed.
    loadings = (take.length > 0 ? take : own.filter((header) => !others.includes(header))).map(
      (header) => headersLike(table.header, `${source.name}.${header}`)[0] ?? header,
    );
    const other =
      take.length === 0 && loadings.find((header) => wordsOf(header).some((word) => NOT_FACTORS.test(word)));
    if (other)
      throw new InputError(`${source.name}: ${show(other)} seems to be no factor. Name the loadings with --take.`);
    if (loadings.length === 0) throw new InputError(`${source.name} has no loadings beside its key.`);
  }
  return { table, keys, loadings, steps };
}

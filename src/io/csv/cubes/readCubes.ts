import { Progress, type ProgressOptions } from "../../../foundation/blocks/progress.js";
import { formatNumber } from "../../../foundation/display/format.js";
import { displayed } from "../../../foundation/display/hooks.js";
import { checkId, checkOptional, fieldError, show } from "../../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../../foundation/validation/keys.js";
import type { ValueCube } from "../../../tradingBook/exposure/cube.js";
import { checkDate } from "../../../tradingBook/standardCds/dates.js";
import { cellField } from "../cells/rows.js";
import { checkTextOptions, type TableData, TEXT_KEYS, type TextOptions } from "../cells/source.js";
import { PIECE } from "../cells/split.js";
import { readBatches } from "../table/batches.js";
import { CUBE_FIELDS, type CubeColumnMap, cubeHeaderScore, findCubeColumns } from "./columns.js";
import { CubeCells, type CubeDate, type IdCells } from "./cubeCells.js";
import { timelineOf } from "./timeline.js";

/** The options of {@link readCubes}. ORE's files need none. */
export interface ReadCubesOptions extends TextOptions, ProgressOptions {
  /** The header of a column, where it is not a usual one. */
  readonly columns?: CubeColumnMap;
  /** Today, as "2026-08-12", for a table that has only later dates. The default is the table's first date. */
  readonly valuationDate?: string;
  /** Whether the values are already in today's money. The default is true for ORE's files, and otherwise false. */
  readonly discounted?: boolean;
}

/** What a file of simulated values holds. */
export interface CubesFile {
  /** A cube for each id. All have the same times, and the same paths in the same order. */
  readonly cubes: Record<string, ValueCube>;
  /** The netting set of each id. An id that is given none, as in ORE's net cube, is its own. */
  readonly nettingSets: Record<string, string>;
  /** What a careful user would want to know, such as rows that were not read. */
  readonly notes: string[];
}

const isGiven = (value: number | undefined): boolean => value !== undefined && !Number.isNaN(value);

/** The names and places of the paths that have a value after today. Numbered ones are put in the order of their numbers. */
function pathsOf({ ids, paths }: CubeCells, later: readonly CubeDate[]): [name: string, place: number][] {
  const all = [...ids.values()];
  const used = [...paths].filter(([, path]) =>
    all.some(({ values }) => later.some(({ place }) => isGiven(values[place]?.[path]))),
  );
  return used.every(([name]) => /^\d+$/.test(name)) ? used.sort(([a], [b]) => Number(a) - Number(b)) : used;
}

function cubesOf(
  cells: CubeCells,
  valuationDay: number | undefined,
  discounted: boolean,
  notes: string[],
): Record<string, ValueCube> {
  const { today, later, times } = timelineOf(cells, valuationDay, notes);
  const paths = pathsOf(cells, later);
  const refuse = (id: string, date: CubeDate, problem: string): never => {
    throw fieldError(
      cellField(cells.table, date.row),
      `The id ${show(id)}, on the date ${show(date.row.cells[cells.columns.date])}, ${problem}`,
    );
  };
  const unnamed = cells.paths.get("") ?? -1;
  for (const [id, { values }] of cells.ids) {
    const date = later.find(({ place }) => isGiven(values[place]?.[unnamed]));
    if (date) refuse(id, date, "has a value with no path.");
  }
  const numbered = paths.every(([name]) => /^\d+$/.test(name));
  const gap = numbered ? paths.findIndex(([name], k) => k > 0 && Number(name) !== Number(paths[k - 1][0]) + 1) : -1;
  if (gap >= 0)
    notes.push(
      `The path after ${paths[gap - 1][0]} is ${paths[gap][0]}. The cubes have only the paths that the file has.`,
    );

  function todayOf(id: string, { values }: IdCells, date: CubeDate): number {
    const own = values[date.place] ?? [];
    const first = own.findIndex(isGiven);
    if (first < 0) refuse(id, date, "has no value, though that is today and other ids have one.");
    const other = own.findIndex((value) => isGiven(value) && value !== own[first]);
    if (other < 0) return own[first];
    const [a, b] = [first, other].map((place) => `${own[place]} on path ${show([...cells.paths.keys()][place])}`);
    return refuse(
      id,
      date,
      `is worth ${a} but ${b}. The first date is taken as today; if it is not, give valuationDate.`,
    );
  }

  const cubes = [...cells.ids].map(([id, own]): [string, ValueCube] => {
    const values = paths.map(([name, path]) =>
      later.map((date) => {
        const value = own.values[date.place]?.[path] ?? NaN;
        return Number.isNaN(value)
          ? refuse(id, date, `has no value on path ${show(name)}. Every id needs one for each date and path.`)
          : value;
      }),
    );
    const cube = {
      times: [...times],
      values,
      ...(today && { today: todayOf(id, own, today) }),
      ...(discounted && { discounted }),
    };
    own.values.length = 0;
    return [id, cube];
  });
  return Object.fromEntries(cubes);
}

/**
 * Reads simulated values from a long table with a row for each id, date and path: the raw or net cube file of ORE, the
 * Open Source Risk Engine, or any table with the columns id, date, path and value. The first date is today, and gives
 * each cube's `today`. Times are the days from it over 365. A column "time" may give years in place of dates.
 *
 * ORE's values are marked as discounted. Only its depth 0 is read, which is the value on the date itself.
 *
 * @throws `InputError` for a cell that is missing, repeated or not a number, or for dates that are out of the order of
 * their indices, naming the id, date and path; and beyond 100,000,000 values, 20,000 dates or 1,000,000 paths.
 * @example
 * ```ts
 * const { cubes } = readCubes("id,date,path,value\nswap,2026-01-01,1,0\nswap,2027-01-01,1,40\nswap,2027-01-01,2,-25");
 * cubes.swap; // { times: [1], values: [[40], [-25]], today: 0 }
 * ```
 */
export function readCubes(data: TableData, options: ReadCubesOptions = {}): CubesFile {
  checkKeys(options, ["columns", "valuationDate", "discounted", ...TEXT_KEYS, "onProgress"], "readCubes", {
    today: "valuationDate",
  });
  const { columns: map = {}, valuationDate, delimiter, decimal } = options;
  checkKeysOf(map, CUBE_FIELDS, "columns");
  for (const field of CUBE_FIELDS) checkId(map[field] ?? field, `columns.${field}`);
  const valuationDay = valuationDate === undefined ? undefined : checkDate(valuationDate, "valuationDate");
  checkOptional(options.discounted, "boolean", "discounted");
  checkTextOptions(options);

  const notes: string[] = [];
  const search = {
    delimiter,
    score: (row: string[]) => cubeHeaderScore(row, map),
    expected: "with id, date, path and value",
  };
  const size =
    typeof data === "string" ? data.length : ((data as { byteLength?: number } | undefined)?.byteLength ?? 0);
  const progress = new Progress(1 + size / PIECE, options.onProgress);
  let cells: CubeCells | undefined;
  for (const batch of readBatches(data, options, search, notes)) {
    (cells ??= new CubeCells(batch, findCubeColumns(batch, map), decimal)).add(batch);
    progress.step();
  }
  if (!cells?.ids.size) throw fieldError("data", "The file has no rows at depth 0, where ORE writes the values.");
  if (cells.deeperRows > 0) {
    const others = "ORE keeps other figures there, such as close-out values and cash flows";
    notes.push(`The rows at a depth above 0, ${formatNumber(cells.deeperRows)} in all, were not read. ${others}.`);
  }
  const { discounted = cells.columns.dateIndex !== undefined && cells.columns.depth !== undefined } = options;
  const cubes = cubesOf(cells, valuationDay, discounted, notes);
  const nettingSets = Object.fromEntries([...cells.ids].map(([id, { nettingSet }]) => [id, nettingSet || id]));
  const [{ values, times }] = Object.values(cubes);
  const [ids, paths, dates] = [cells.ids.size, values.length, times.length].map((count) => formatNumber(count));
  return displayed(progress.finish({ cubes, nettingSets, notes }), () =>
    [`CubesFile (${ids} ids, ${paths} paths, ${dates} dates)`, ...notes].join("\n"),
  );
}

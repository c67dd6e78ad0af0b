import { isTable } from "../../../foundation/display/table.js";
import { fieldError, isList, isObject } from "../../../foundation/validation/checks.js";

/** One row of a result, by column. `null` is a figure that is absent or unbounded. */
export type ResultRow = Record<string, string | number | null>;

/** A result or a part of one, which may have been through JSON. */
type Data = Record<string, unknown>;

/** The rows of a result of one shape, or undefined for any other. */
type Shape = (result: Data) => ResultRow[] | undefined;

function isEstimate(value: unknown): value is Data & { interval: unknown[] } {
  return isObject(value) && "standardError" in (value as Data) && isList((value as Data).interval);
}

function isDistribution(value: object): boolean {
  return typeof (value as Data).kind === "string" && "losses" in value;
}

/** JSON turns an infinity into null, and so does this. */
function cellOf(value: unknown): string | number | null {
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (value instanceof Date) return value.toJSON();
  return typeof value === "string" || typeof value === "boolean" || typeof value === "bigint" ? String(value) : null;
}

/** Each estimate, number and text inside a value, with the path to it. */
function leavesOf(value: unknown, path: string, depth = 0): [path: string, leaf: unknown][] {
  if (typeof value !== "object" || value === null || isEstimate(value) || value instanceof Date) return [[path, value]];
  if (depth > 8) throw fieldError("result", `${path} is nested too deeply to be part of a table.`);
  if (isList(value)) return Array.from(value).flatMap((item, i) => leavesOf(item, `${path}[${i}]`, depth + 1));
  return Object.entries(value).flatMap(([key, item]) =>
    item === undefined ? [] : leavesOf(item, path ? `${path}.${key}` : key, depth + 1),
  );
}

function partsOf(figure: unknown): ResultRow {
  const [value, standardError, low, high] = isEstimate(figure)
    ? [figure.value, figure.standardError, ...figure.interval]
    : [figure];
  return { value: cellOf(value), standardError: cellOf(standardError), low: cellOf(low), high: cellOf(high) };
}

/** A row for each figure, with `more` columns after its name. Notes are not figures. */
function down(figures: Data, more: ResultRow = {}): ResultRow[] {
  const leaves = leavesOf({ ...figures, notes: undefined }, "");
  return leaves.map(([measure, figure]) => ({ measure, ...more, ...partsOf(figure) }));
}

/** One row, with four columns for each estimate. */
export function across(record: Data): ResultRow {
  const cells = leavesOf(record, "").flatMap(([name, leaf]): [string, string | number | null][] => {
    if (!isEstimate(leaf)) return [[name, cellOf(leaf)]];
    return Object.entries(partsOf(leaf)).map(([part, cell]) => [
      part === "value" ? name : name ? name + part[0].toUpperCase() + part.slice(1) : part,
      cell,
    ]);
  });
  return Object.fromEntries(cells.map(([name, cell]) => [name || "value", cell]));
}

const lossSummary: Shape = ({ levels, ...rest }) => {
  if (!Array.isArray(levels) || !isEstimate(rest.expectedLoss)) return undefined;
  const tails = (levels as Data[]).flatMap(({ level, ...tail }) => down(tail, { level: cellOf(level) }));
  return [...down(rest, { level: null }), ...tails];
};

/** Contributions, or sensitivities. The column `grouping` comes last, and only if there are groupings. */
const byObligor: Shape = ({ obligors, groups = [], groupings = {}, level }) => {
  if (!Array.isArray(obligors) || !Array.isArray(groups) || typeof level !== "number") return undefined;
  const rowsOf = (list: Data[], kind: string, grouping?: string): ResultRow[] =>
    list.map((row) => across({ kind, level, ...row, grouping }));
  return [
    ...rowsOf(obligors as Data[], "obligor"),
    ...rowsOf(groups as Data[], "group"),
    ...Object.entries(groupings as Record<string, Data[]>).flatMap(([name, list]) => rowsOf(list, "group", name)),
  ];
};

/** In the order of a waterfall. */
const explainedChange: Shape = ({ level, before, causes, after, change }) =>
  isObject(causes) && isEstimate(before) && isEstimate(change)
    ? down({ before, causes, after, change }, { level: cellOf(level) })
    : undefined;

const seasonedDefaults: Shape = ({ times, ...rest }) => {
  if (!Array.isArray(times) || !Array.isArray(rest.cumulativeDefaultRate)) return undefined;
  const series = Object.entries(rest).filter(([key, list]) => key !== "notes" && Array.isArray(list));
  return (times as number[]).map((time, t) =>
    across({ period: t + 1, time, ...Object.fromEntries(series.map(([key, list]) => [key, (list as unknown[])[t]])) }),
  );
};

const expectedCreditLoss: Shape = ({ loans, byStage }) =>
  Array.isArray(loans) && isObject(byStage) ? (loans as Data[]).map(across) : undefined;

const pnlBounds: Shape = ({ byCounterparty, ...book }) => {
  if (!isObject(byCounterparty)) return undefined;
  const parts = Object.entries(byCounterparty as Record<string, Data>);
  return [
    ...down(book, { counterparty: null }),
    ...parts.flatMap(([counterparty, part]) => down(part, { counterparty })),
  ];
};

const exposureProfile: Shape = ({ counterparty, times, atDefault, ifAlive, level, potential, potentialAtDefault }) => {
  if (!Array.isArray(times) || !Array.isArray(atDefault) || !Array.isArray(ifAlive)) return undefined;
  const at = (series: unknown, k: number): unknown => (series as unknown[] | undefined)?.[k];
  return (times as number[]).map((time, k) =>
    across({
      counterparty,
      time,
      atDefault: at(atDefault, k),
      ifAlive: at(ifAlive, k),
      level,
      potential: at(potential, k),
      potentialAtDefault: at(potentialAtDefault, k),
    }),
  );
};

const exposureMeasures: Shape = ({ times, expected, expectedNegative, potential, effective, ...whole }) => {
  if (!Array.isArray(times) || !Array.isArray(expectedNegative)) return undefined;
  const series = Object.entries({ expected, expectedNegative, potential, effective } as Record<string, unknown[]>);
  return (times as number[]).map((time, k) =>
    across({ time, ...Object.fromEntries(series.map(([key, list]) => [key, list[k]])), ...whole, notes: undefined }),
  );
};

const impliedCorrelations: Shape = ({ base, compound }) => {
  if (!isObject(base) || !Array.isArray(compound)) return undefined;
  const { detachments, correlations } = base as Record<string, number[]>;
  const columns = Math.max(2, ...(compound as number[][]).map(({ length }) => length));
  return (compound as number[][]).map((roots, i) => ({
    ...across({ attachment: detachments[i - 1] ?? 0, detachment: detachments[i], base: correlations[i] }),
    ...Object.fromEntries(Array.from({ length: columns }, (_, k) => [`compound${k + 1}`, cellOf(roots[k])])),
  }));
};

const contractSensitivities: Shape = ({ names, correlation }) => {
  if (!Array.isArray(names) || typeof correlation !== "number") return undefined;
  const rows = (names as Data[]).map((name) => across({ ...name, correlation: null }));
  return [...rows, { id: null, spreadDelta: null, jumpToDefault: null, correlation }];
};

const matrix: Shape = ({ rows, columns, grades, matrix: entries }) => {
  const [from, to] = [rows ?? grades, columns ?? grades];
  if (!Array.isArray(from) || !Array.isArray(to) || !Array.isArray(entries)) return undefined;
  return (entries as number[][]).flatMap((values, i) =>
    Array.from(values, (value, j) => ({ row: cellOf(from[i]), column: cellOf(to[j]), value: cellOf(value) })),
  );
};

/** The general rule: an object that prints as a table, or has a number of its own, or an estimate at any depth. */
const figures: Shape = (result) => {
  if (ArrayBuffer.isView(result)) return undefined;
  if (isEstimate(result)) return [partsOf(result)];
  if (isDistribution(result)) return undefined;
  const fits =
    isTable(result) ||
    Object.values(result).some((value) => typeof value === "number") ||
    leavesOf(result, "").some(([, leaf]) => isEstimate(leaf));
  return fits ? down(result) : undefined;
};

/** The first that fits is used. A result that the general rule lays out badly gets a shape before it. */
export const SHAPES: readonly Shape[] = [
  lossSummary,
  byObligor,
  explainedChange,
  seasonedDefaults,
  expectedCreditLoss,
  pnlBounds,
  exposureProfile,
  exposureMeasures,
  impliedCorrelations,
  contractSensitivities,
  matrix,
  figures,
];

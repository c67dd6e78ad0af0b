import { isObject, refuse } from "../../../foundation/validation/checks.js";
import { across, type ResultRow, SHAPES } from "./shapes.js";

function rowsOf(result: object): ResultRow[] {
  if (Array.isArray(result)) {
    return Array.from(result as unknown[], (item, i) =>
      isObject(item) ? across(item as ResultRow) : refuse(`result[${i}]`, "an object", item),
    );
  }
  for (const shape of isObject(result) ? SHAPES : []) {
    const rows = shape(result as ResultRow);
    if (rows) return rows;
  }
  const hint =
    isObject(result) && "losses" in result ? "For a distribution, pass its lossSummary or lossHistogram." : "";
  return refuse("result", "a result with figures in it, or a list of records", result, hint);
}

/**
 * A result as flat rows at full precision, all with the same columns. It takes any result that prints as a table, any
 * other object of estimates and numbers, and any list of records, such as a histogram or `contributions.obligors`.
 * Results are known by their shape, so one that has been cloned or through JSON gives the same rows. An estimate
 * becomes its value, its standard error and the two ends of its interval. What is absent or infinite is `null`.
 *
 * @throws `InputError` for anything else, such as a loss distribution.
 * @example
 * ```ts
 * toRows(lossSummary([0, 0, 10, 30], { levels: [0.5] }))[0].value; // 10
 * ```
 */
export function toRows(result: object): ResultRow[] {
  const rows = rowsOf(result);
  const columns = new Set<string>();
  for (const row of rows) for (const column of Object.keys(row)) columns.add(column);
  const blank = Object.fromEntries([...columns].map((column) => [column, null]));
  return rows.map((row) => ({ ...blank, ...row }));
}

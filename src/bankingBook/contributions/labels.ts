import type { Grouping } from "../../engine/attribution/batchSums.js";
import { classify, sum } from "../../foundation/numerics/vectors.js";
import { checkLabels, checkLength, isList, isObject, refuse } from "../../foundation/validation/checks.js";
import { entryOf } from "../../foundation/validation/paths.js";
import type { Numbers } from "../../foundation/validation/types.js";

/** The options by which every function of contributions takes rows together. */
export interface GroupOptions {
  /** A key for each row, such as its sector. The result then has the groups' figures too. */
  readonly groups?: ArrayLike<string | number>;
  /** Several such lists of keys, by name, such as `{ sector, country }`. They cost one pass between them. */
  readonly groupings?: Readonly<Record<string, ArrayLike<string | number>>>;
}

/** The result of a call that was given `groupings` whose names are known when it is compiled. It has a list for each. */
export type WithGroupings<Result extends { readonly obligors: unknown }, Name extends string> = string extends Name
  ? Result
  : [Name] extends [never]
    ? Result
    : Result & { readonly groupings: Record<Name, Result["obligors"]> };

/** The rows that figures are for, and their groups. The grouping of the option `groups` has no name. */
export interface RowLabels {
  readonly ids: readonly string[];
  readonly groupings: readonly (Grouping & { readonly name?: string; readonly keys: readonly string[] })[];
}

export function labelsOf(
  rows: ArrayLike<{ readonly id?: string }>,
  { groups, groupings = {} }: GroupOptions,
  field: string,
): RowLabels {
  const ids = Array.from(rows, ({ id }, i) => id ?? `#${i}`);
  if (!isObject(groupings) || isList(groupings) || groupings instanceof Map)
    refuse("groupings", "an object with a list of keys for each name", groupings, "For a single list, use groups.");
  const groupingOf = (keys: ArrayLike<string | number>, own: string): RowLabels["groupings"][number] => {
    const { distinct, place } = classify(checkLabels(keys, own));
    checkLength(place, ids.length, own, field);
    return { keys: distinct.map(String), count: distinct.length, place };
  };
  const named = Object.entries(groupings).map(([name, keys]) => ({
    name,
    ...groupingOf(keys, entryOf("groupings", name)),
  }));
  return { ids, groupings: groups === undefined ? named : [groupingOf(groups, "groups"), ...named] };
}

/** A figure for each row, summed by group. */
export function groupTotals({ count, place }: Grouping, figures: Numbers): Float64Array {
  const totals = new Float64Array(count);
  place.forEach((group, row) => (totals[group] += figures[row]));
  return totals;
}

/** Lists with an entry for each row and for each group. `entryOf` gets the entry's place among all rows and groups. */
export function labelled<Entry>(
  { ids, groupings }: RowLabels,
  entryOf: (id: string, place: number) => Entry,
): { obligors: Entry[]; groups?: Entry[]; groupings?: Record<string, Entry[]> } {
  let next = ids.length;
  const lists = groupings.map(({ name, keys }) => [name, keys.map((key) => entryOf(key, next++))] as const);
  const [groups, named] = [
    lists.find(([name]) => name === undefined)?.[1],
    lists.filter(([name]) => name !== undefined),
  ];
  return {
    obligors: ids.map(entryOf),
    ...(groups && { groups }),
    ...(named.length > 0 && { groupings: Object.fromEntries(named) as Record<string, Entry[]> }),
  };
}

/** A figure for each row, followed by its sums for every group. */
export function withGroups({ groupings }: Pick<RowLabels, "groupings">, figures: Float64Array): Float64Array {
  const all = new Float64Array(figures.length + sum(groupings.map(({ count }) => count)));
  [figures, ...groupings.map((grouping) => groupTotals(grouping, figures))].reduce(
    (at, list) => (all.set(list, at), at + list.length),
    0,
  );
  return all;
}

import { classify } from "../../foundation/numerics/vectors.js";
import type { Holdings } from "../portfolio/book.js";
import type { ModelledBook } from "../portfolio/modelledBook.js";
import { checkLabels, checkLength } from "../../foundation/validation/checks.js";

/** The rows that contributions are for, and their groups. */
export interface Roster {
  readonly ids: readonly string[];
  readonly groups?: { readonly keys: readonly string[]; readonly place: Int32Array };
}

export function rosterOf(
  rows: ArrayLike<{ readonly id?: string }>,
  groups: ArrayLike<string | number> | undefined,
  field: string,
): Roster {
  const ids = Array.from(rows, ({ id }, i) => id ?? `#${i}`);
  if (groups === undefined) return { ids };
  const { distinct, place } = classify(checkLabels(groups, "groups"));
  checkLength(place, ids.length, "groups", field);
  return { ids, groups: { keys: distinct.map(String), place } };
}

/** A figure for each row, summed by group. */
export function groupTotals({ groups }: Roster, figures: Float64Array): Float64Array {
  const totals = new Float64Array(groups?.keys.length ?? 0);
  groups?.place.forEach((group, row) => (totals[group] += figures[row]));
  return totals;
}

/** Each row's loss if that is sure, and otherwise 0. */
export function sureLosses({ pd, severity }: Holdings, { rows }: ModelledBook): Float64Array {
  const sure = severity.fixed.map((loss, i) => (pd[i] === 1 ? loss : 0));
  for (const row of rows) sure[row] = 0;
  return sure;
}

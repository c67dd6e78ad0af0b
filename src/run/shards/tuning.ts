import type { Run } from "../../foundation/blocks/simulation.js";

/**
 * A plan, as its fields in order. One that the draft has too is given by name alone, so that a large book does not
 * travel twice.
 */
export type Tuning = readonly (readonly [name: string, value?: unknown])[];

type Fields = Record<string, unknown>;

export function tuningOf(draft: object, plan: Run): Tuning {
  return Object.entries(plan).map(([name, value]) =>
    Object.is(value, (draft as Fields)[name]) ? [name] : [name, value],
  );
}

/** Without a tuning, the draft is the plan. */
export function planFrom(draft: object, tuning: Tuning | undefined): Run {
  if (!tuning) return draft as Run;
  const fields = tuning.map((field) => [field[0], field.length > 1 ? field[1] : (draft as Fields)[field[0]]]);
  return Object.fromEntries(fields) as Run;
}

import { show } from "../../foundation/validation/checks.js";

/** A note that is on the figures of many rows names this many of them. */
const MOST_IDS = 5;

/** Every `notes` entry and every `note` in some results, however deep, each once. One on a row's figure names the row. */
export function notesIn(results: readonly unknown[]): string[] {
  const idsOf = new Map<string, Set<string | undefined>>();
  const visit = (part: unknown, owner?: string): void => {
    if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) return;
    const { id = owner, notes = [], note } = part as { id?: string; notes?: string[]; note?: string };
    for (const text of note === undefined ? notes : [...notes, note]) {
      idsOf.set(text, (idsOf.get(text) ?? new Set<string | undefined>()).add(id));
    }
    for (const inner of Object.values(part)) visit(inner, id);
  };
  visit(results);
  return Array.from(idsOf, ([text, ids]) => {
    if (ids.has(undefined)) return text;
    const more = ids.size > MOST_IDS ? ` and ${ids.size - MOST_IDS} more` : "";
    return `For ${[...ids].slice(0, MOST_IDS).map(show).join(", ")}${more}: ${text}`;
  });
}

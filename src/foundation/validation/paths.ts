import { InputError, type InputPath } from "./errors.js";

// A field's label is written as the code that would reach it, such as `weights[3]["DE"]`, with any remarks in
// parentheses. Users' ids and keys appear in it only as JSON strings. So its path can be read back with no doubt, and a
// check that passes pays nothing for one.

const STEP =
  /(?:^|\.)([A-Za-z]\w*)|\[(\d+)\]|\[("[^"\\]*(?:\\.[^"\\]*)*")\]| ?\((?:[^()"]|"[^"\\]*(?:\\.[^"\\]*)*")*\)/gy;

/** The path that a label spells out. It is empty for one that is a phrase. */
export function readPath(label: string): InputPath {
  const steps = [...label.matchAll(STEP)];
  if (steps.map(([text]) => text).join("") !== label) return [];
  return steps.flatMap(([, name, index, key]): InputPath => {
    if (key !== undefined) return [JSON.parse(key) as string];
    return index !== undefined ? [Number(index)] : name !== undefined ? [name] : [];
  });
}

/** The part of a label for a key that the user chose. It is whole, though a message shows only the start of a long one. */
export function keyStep(key: string): string {
  return `[${JSON.stringify(key)}]`;
}

/** The label of the entry of `field` with a key that the user chose. */
export function entryOf(field: string, key: string): string {
  return field + keyStep(key);
}

/** Runs a check that was written for input at the top level, on input that lies elsewhere. `move` gives the true path. */
export function relocated<T>(move: (path: InputPath) => InputPath, check: () => T, preface = ""): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof InputError ? new InputError(preface + error.message, { path: move(error.path) }) : error;
  }
}

/** Runs a check of the options of one function, on an object that is the field `label` of another's. */
export function within<T>(label: string, check: () => T, preface = ""): T {
  return relocated((path) => [...readPath(label), ...path], check, preface);
}

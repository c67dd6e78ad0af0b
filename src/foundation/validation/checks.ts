import { InputError, type InputPath } from "./errors.js";
import { keyStep, readPath } from "./paths.js";
import type { Numbers } from "./types.js";

/** A field that a message calls by a phrase, from which its path cannot be read. */
export interface DescribedField {
  readonly name: string;
  readonly path: InputPath;
}

/**
 * A field's label, from which {@link readPath} reads its path. A function puts off building it until there is an error,
 * which matters over a million rows.
 */
export type Field = string | DescribedField | (() => string | DescribedField);

/** The numbers that a field allows. NaN and the infinities never pass. */
export interface Rule {
  readonly allows: (value: number) => boolean;
  readonly description: string;
  /** True where users commonly write 5 for 5%. */
  readonly fraction?: boolean;
}

export const FINITE: Rule = { allows: () => true, description: "a finite number" };
export const POSITIVE: Rule = { allows: (x) => x > 0, description: "a number above 0" };
export const NON_NEGATIVE: Rule = { allows: (x) => x >= 0, description: "a number, 0 or above" };
/** The cap keeps the cube of a sum of amounts, which intervals need, inside the range of a double. */
export const MONEY: Rule = { allows: (x) => x >= 0 && x <= 1e50, description: "an amount from 0 to 1e50" };
export const FRACTION: Rule = { allows: (x) => x >= 0 && x <= 1, description: "a number from 0 to 1", fraction: true };
export const LEVEL: Rule = { allows: (x) => x > 0 && x < 1, description: "above 0 and below 1", fraction: true };
export const SIGNED_FRACTION: Rule = {
  allows: (x) => x >= -1 && x <= 1,
  description: "a number from -1 to 1",
  fraction: true,
};

export function wholeNumber(least: number, most: number): Rule {
  return {
    allows: (x) => Number.isInteger(x) && x >= least && x <= most,
    description: `a whole number from ${least} to ${most}`,
  };
}

/** A short, one-line picture of any value, for messages. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof Promise) return "a promise, which needs await";
  if (isList(value)) return `a list of ${value.length}`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function nameOf(field: Field): string {
  return typeof field === "function" ? nameOf(field()) : typeof field === "string" ? field : field.name;
}

export function pathOf(field: Field): InputPath {
  return typeof field === "function" ? pathOf(field()) : typeof field === "string" ? readPath(field) : field.path;
}

/** `field`, or the part of it that `steps` lead to, under another name, such as "The sum of weights". */
export function described(name: string, field: Field, ...steps: InputPath): DescribedField {
  return { name, path: [...pathOf(field), ...steps] };
}

/** The error for a fault in one field, where the message has a form of its own. */
export function fieldError(field: Field, message: string): InputError {
  const path = pathOf(field);
  const shorten = (text: string, key: string | number): string =>
    typeof key === "string" ? text.split(keyStep(key)).join(`[${show(key)}]`) : text;
  return new InputError(path.reduce(shorten, message), { path });
}

/** Names a field of a row, with the row's id where it has one: `portfolio[3].pd (id "Acme")`. */
export function rowField(list: string, index: number, id: unknown, key: string): string {
  return `${list}[${index}].${key}${id === undefined ? "" : ` (id ${show(id)})`}`;
}

export function refuse(field: Field, allowed: string, found: unknown, hint = ""): never {
  throw fieldError(field, `${nameOf(field)} must be ${allowed}, but is ${show(found)}.${hint && ` ${hint}`}`);
}

export function obeys(value: unknown, rule: Rule): value is number {
  return typeof value === "number" && Number.isFinite(value) && rule.allows(value);
}

export function checkNumber(value: unknown, rule: Rule, field: Field): number {
  if (obeys(value, rule)) return value;
  const meant = typeof value === "number" ? Number((value / 100).toPrecision(12)) : NaN;
  const hint = rule.fraction && value !== 1 && obeys(meant, rule) ? `For ${show(value)}%, write ${meant}.` : "";
  return refuse(field, rule.description, value, hint);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === "object" && value !== null && Number.isInteger((value as ArrayLike<unknown>).length);
}

export function checkList<T>(value: ArrayLike<T>, field: Field, most = Infinity): ArrayLike<T> {
  if (!isList(value) || value.length === 0) refuse(field, "a list of at least one item", value);
  if (value.length > most) refuse(field, `a list of at most ${most}`, value);
  return value;
}

/** Checks every entry, and returns the list itself. */
export function checkNumbers(values: unknown, rule: Rule, field: Field): Numbers {
  const list = checkList(values as Numbers, field);
  for (let i = 0; i < list.length; i++) {
    if (!obeys(list[i], rule)) refuseEntry(list, i, rule, field);
  }
  return list;
}

function refuseEntry(list: Numbers, index: number, rule: Rule, field: Field): void {
  checkNumber(list[index], rule, described(`${nameOf(field)}[${index}]`, field, index));
}

export function checkLength(list: ArrayLike<unknown>, length: number, field: string, other: string): void {
  if (list.length !== length) {
    throw fieldError(field, `${field} has ${list.length} entries, but ${other} has ${length}. They must match.`);
  }
}

export function checkId(value: unknown, field: Field): string {
  return typeof value === "string" && value !== "" ? value : refuse(field, "a non-empty string", value);
}

/** Checks a list of distinct ids. */
export function checkIds(ids: ArrayLike<string>, field: (index: number) => string | DescribedField): string[] {
  const seen = new Set<string>();
  return Array.from(ids, (id, i) => {
    if (seen.has(checkId(id, () => field(i))))
      throw fieldError(field(i), `${nameOf(field(i))} repeats ${show(id)}. List each name once.`);
    seen.add(id);
    return id;
  });
}

export function checkOptional(value: unknown, type: "boolean" | "function" | "string", field: Field): void {
  if (value !== undefined && typeof value !== type) refuse(field, `a ${type}`, value);
}

export function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function checkObject(value: unknown, field: Field): void {
  if (!isObject(value)) refuse(field, "an object", value);
}

/** Checks a list of keys by which rows are grouped. */
export function checkLabels(labels: ArrayLike<string | number>, field: string): (string | number)[] {
  return Array.from(checkList(labels, field), (label, i) =>
    (typeof label === "string" && label !== "") || Number.isFinite(label)
      ? label
      : refuse(`${field}[${i}]`, "a non-empty string or a finite number", label),
  );
}

/** Names a row, with its id where it has one: `portfolio[3] (id "Acme")`. */
export function labelOf(list: string, index: number, id?: unknown): string {
  return `${list}[${index}]${id === undefined ? "" : ` (id ${show(id)})`}`;
}

/** JSON writes a typed array as an object with the keys 0, 1, 2 and so on. This gives the list back. */
export function relisted<T>(value: T): T | unknown[] {
  if (!isObject(value) || isList(value) || !Object.hasOwn(value as object, 0)) return value;
  return Object.keys(value as object).every((key, i) => key === String(i)) ? Object.values(value as object) : value;
}

import { type Field, fieldError, nameOf } from "../../../foundation/validation/checks.js";

type Fields = Record<string, unknown>;

/** Whether a value is an object of named fields, and not a list, a date or the like. */
export function hasFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** An object's own keys, and those of its class's getters, which a message to a thread would leave out. */
function keysOf(value: object): string[] {
  const keys = Object.keys(value);
  let kind = Object.getPrototypeOf(value) as object | null;
  for (; kind && Object.getPrototypeOf(kind); kind = Object.getPrototypeOf(kind) as object | null) {
    for (const [key, field] of Object.entries(Object.getOwnPropertyDescriptors(kind))) {
      if (field.get || field.enumerable) keys.push(key);
    }
  }
  return keys;
}

export function refuseFunction(field: Field): never {
  throw fieldError(
    field,
    `${nameOf(field)} is a function, which cannot be sent to another thread or machine. Make the call without a pool or a job.`,
  );
}

/** A copy of a call's arguments as plain data, in which a worker reads just what the plain call would. */
export function portableArguments(args: readonly unknown[]): unknown[] {
  const copies = new Map<unknown, unknown>();
  const path: (string | number)[] = [];
  const copyAt = (key: string | number, value: unknown): unknown => {
    if (typeof value !== "object" && typeof value !== "function") return value;
    path.push(key);
    const copy = copies.get(value) ?? copyOf(value);
    path.pop();
    return copy;
  };
  const copyOf = (value: unknown): unknown => {
    if (typeof value === "function") {
      const steps = path.slice(1).map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`));
      refuseFunction({ name: steps.join("").replace(/^\./, "") || "An argument", path: path.slice(1) });
    }
    if (Array.isArray(value)) {
      const list: unknown[] = [];
      copies.set(value, list);
      for (let i = 0; i < value.length; i++) list.push(copyAt(i, value[i]));
      return list;
    }
    if (!hasFields(value)) return value;
    // With no prototype, a label such as "__proto__" is a key like any other.
    const fields = (Object.hasOwn(value, "__proto__") ? Object.create(null) : {}) as Fields;
    copies.set(value, fields);
    for (const key of keysOf(value)) fields[key] = copyAt(key, value[key]);
    return fields;
  };
  return args.map((value, k) => copyAt(k, value));
}

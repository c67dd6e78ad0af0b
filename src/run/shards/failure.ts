import { ConvergenceError, InputError } from "../../foundation/validation/errors.js";

/** An error as plain data, since neither its class nor its own fields survive the trip from a worker. */
export interface Failure {
  readonly name: string;
  readonly message: string;
  readonly fields?: readonly (readonly [key: string, value: unknown, enumerable: boolean])[];
}

/** A worker died with work in hand. The work is sound, so it is worth another try. */
export class WorkerLost extends Error {
  override readonly name = "WorkerLost";
}

/** The value, or its text if no message can hold it. */
function sendable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return String(value);
  }
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof Error)) return { name: "Error", message: String(error) };
  const keys = Object.getOwnPropertyNames(error).filter((key) => key !== "message");
  const listed = Object.keys(error);
  const fields = keys.map((key) => [key, sendable(error[key as keyof Error]), listed.includes(key)] as const);
  return { name: error.name, message: error.message, fields };
}

export function errorOf({ name, message, fields = [] }: Failure): Error {
  const kinds: Record<string, new (message: string) => Error> = { InputError, ConvergenceError, WorkerLost };
  const error = Object.hasOwn(kinds, name)
    ? new kinds[name](message)
    : new (name === "RangeError" ? RangeError : Error)(`A worker failed: ${message}`);
  for (const [key, value, enumerable] of fields) {
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}

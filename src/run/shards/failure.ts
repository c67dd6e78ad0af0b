import { ConvergenceError, InputError } from "../../foundation/validation/errors.js";

/** An error as plain data, since its class does not survive the trip from a worker. */
export interface Failure {
  readonly name: string;
  readonly message: string;
}

export function failureOf(error: unknown): Failure {
  return error instanceof Error
    ? { name: error.name, message: error.message }
    : { name: "Error", message: String(error) };
}

export function errorOf({ name, message }: Failure): Error {
  if (name === "InputError") return new InputError(message);
  if (name === "WorkerLost") return new WorkerLost(message);
  return name === "ConvergenceError" ? new ConvergenceError(message) : new Error(`A worker failed: ${message}`);
}

/** A worker died with work in hand. The work is sound, so it is worth another try. */
export class WorkerLost extends Error {
  override readonly name = "WorkerLost";
}

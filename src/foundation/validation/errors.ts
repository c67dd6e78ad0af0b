/**
 * Makes `instanceof` hold for the errors of any copy of the library, as a program can load both the ESM and the
 * CommonJS build. A subclass inherits the test, and gets the ordinary one.
 */
function shareBetweenBuilds(kind: { readonly prototype: Error }, name: string): void {
  const mark = Symbol.for(`obligor.${name}`);
  Object.defineProperty(kind.prototype, mark, { value: true });
  Object.defineProperty(kind, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this !== kind) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === "object" && value !== null && mark in value && !Object.hasOwn(value, mark);
    },
  });
}

/**
 * Thrown for bad input, before any work. The message names the field, the value found and what is allowed.
 *
 * @example
 * ```ts
 * try {
 *   flatHazard(-1);
 * } catch (error) {
 *   if (error instanceof InputError) console.log(error.message);
 * }
 * ```
 */
export class InputError extends Error {
  /** Always `"InputError"`. */
  override readonly name = "InputError";

  static {
    shareBetweenBuilds(this, "InputError");
  }
}

/** Thrown when a solver or an integral cannot reach its tolerance. No partial answer is returned. */
export class ConvergenceError extends Error {
  /** Always `"ConvergenceError"`. */
  override readonly name = "ConvergenceError";

  static {
    shareBetweenBuilds(this, "ConvergenceError");
  }
}

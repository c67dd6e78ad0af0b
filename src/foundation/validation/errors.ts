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

/** The keys and the indices that lead from a call's arguments to one value, such as `["portfolio", 12, "pd"]`. */
export type InputPath = readonly (string | number)[];

/**
 * Thrown for bad input, before any work. The message names the field, the value found and what is allowed, and `path`
 * gives the field as data.
 *
 * @example
 * ```ts
 * try {
 *   exactExpectedLoss({ portfolio: [{ pd: 5, ead: 100, lgd: 0.45 }] });
 * } catch (error) {
 *   if (error instanceof InputError) console.log(error.message, error.path);
 * }
 * ```
 */
export class InputError extends Error {
  /** Always `"InputError"`. */
  override readonly name = "InputError";

  /**
   * Where the fault is. It starts with the name of an option or of a positional parameter. For a cell of a table it is
   * `["data", row, header]`, with the file's first line as row 0. It is empty if no one field is at fault.
   */
  readonly path: InputPath;

  /** The options are those of any `Error`, and the `path`. */
  constructor(message?: string, options?: { readonly cause?: unknown; readonly path?: InputPath }) {
    super(message, options);
    this.path = options?.path ?? [];
  }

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

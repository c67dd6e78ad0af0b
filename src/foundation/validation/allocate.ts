function sizeOf(bytes: number): string {
  const [amount, unit] = bytes < 1e9 ? [bytes / 1e6, "MB"] : [bytes / 1e9, "GB"];
  return `${Number(amount.toPrecision(3))} ${unit}`;
}

/**
 * Runs `make`, which does nothing but allocate `bytes` for `what`. If the runtime refuses, it throws a RangeError with the
 * `code` "OBLIGOR_OUT_OF_MEMORY" and those `bytes`.
 */
export function allocate<T>(
  bytes: number,
  what: string,
  make: () => T,
  hint = "Use a smaller run, or more memory.",
): T {
  try {
    return make();
  } catch (cause) {
    // Runtimes differ in what they throw.
    const error = new RangeError(`Out of memory: could not get ${sizeOf(bytes)} for ${what}. ${hint}`, { cause });
    throw Object.assign(error, { code: "OBLIGOR_OUT_OF_MEMORY", bytes });
  }
}

/** An array of zeros that may be too large for the machine. */
export function allocateFloats(length: number, what: string): Float64Array<ArrayBuffer> {
  return allocate(8 * length, what, () => new Float64Array(length));
}

import { KERNEL_BASE64 } from "./binary.js";

/** The loops of assembly/algebra.ts. Arrays are given by address, and strides in bytes. */
export interface Algebra {
  readonly dot: (a: number, b: number, length: number) => number;
  /** to += scale * from. */
  readonly addScaled: (to: number, from: number, length: number, scale: number) => void;
  /**
   * In place, x[i] becomes stay x[i] + near x[i - shift] + far x[i - shift - 1]. The list grows by `shift` + 1, and
   * must have zeros there and in the two entries before it.
   */
  readonly addShifts: (at: number, length: number, shift: number, stay: number, near: number, far: number) => void;
  /** Turns two vectors of even length in their plane. */
  readonly rotate: (a: number, b: number, length: number, cosine: number, sine: number) => void;
  /** C += scale A B', over `depth` columns of each. An odd depth takes in one more. A and B share a stride. */
  readonly multiply: (
    c: number,
    cStride: number,
    a: number,
    b: number,
    stride: number,
    rows: number,
    columns: number,
    depth: number,
    scale: number,
  ) => void;
}

/** The loops of assembly/fourier.ts, over `count` complex numbers at the address `at`. */
export interface Fourier {
  /** From twice as many real numbers. */
  readonly toSpectrum: (at: number, from: number, count: number, roots: number) => void;
  /** The inverse, which spoils the spectrum. */
  readonly fromSpectrum: (at: number, out: number, count: number, roots: number) => void;
  readonly multiplySpectra: (at: number, by: number, count: number) => void;
  /** Multiplies by (stay + near first + far second)^copies. */
  readonly multiplyMixture: (
    at: number,
    first: number,
    second: number,
    count: number,
    stay: number,
    near: number,
    far: number,
    copies: number,
  ) => void;
  /** x becomes exp(x + constant), or 0 if that is less than the rounding of 1. */
  readonly exponentiate: (at: number, count: number, constant: number) => void;
}

/** All the exports of assembly/. */
export interface Loops extends Algebra, Fourier {
  readonly multiplySparse: (
    out: number,
    start: number,
    column: number,
    value: number,
    height: number,
    vector: number,
  ) => void;
  readonly seed: (a: number, b: number, c: number, d: number) => void;
  readonly fillNormals: (at: number, count: number) => void;
  readonly fillBetas: (alphas: number, betas: number, count: number) => void;
  readonly draw: (drivers: number, scale: number, period: number) => number;
  readonly drawShocks: () => void;
  readonly total: () => number;
  readonly stepAssets: (
    levels: number,
    count: number,
    terms: number,
    drivers: number,
    normals: number,
    safe: number,
  ) => void;
  readonly drawCrossings: (drivers: number, scale: number) => number;
}

interface WebAssemblyMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): void;
}

/** The part of the standard that is used here; TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: {
    new (bytes: Uint8Array): object;
    imports(module: object): { module: string; name: string; kind: string }[];
  };
  Memory: new (size: { initial: number }) => WebAssemblyMemory;
  Instance: new (module: object, imports: object) => { exports: Loops };
};

const PAGE = 65536;
let compiled: object | undefined;

/** The compiled kernel. It throws where there is no WebAssembly. */
export function kernelModule(): object {
  try {
    return (compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (c) => c.charCodeAt(0))));
  } catch (cause) {
    const fix = "In a browser, allow 'wasm-unsafe-eval' in the page's content security policy.";
    throw new Error(`Simulation needs WebAssembly with SIMD, which this runtime lacks or forbids. ${fix}`, { cause });
  }
}

let runs: boolean | undefined;

/** Whether this runtime has WebAssembly with SIMD. */
export function kernelRuns(): boolean {
  try {
    return (runs ??= Boolean(kernelModule()));
  } catch {
    return (runs = false);
  }
}

/**
 * The memory of one instance of the kernel, so that its users share nothing and are freed like any other object. The
 * first page holds the kernel's constants. Reserving room makes earlier views useless, so take views last.
 */
export class KernelMemory {
  private readonly module = kernelModule();
  private readonly memory: WebAssemblyMemory;
  private readonly imports: Record<string, unknown> = {};
  private end = PAGE;

  /** Growing costs a garbage collection, so it starts with room for a small run, and for `bytes` more. */
  constructor(bytes = 0) {
    this.memory = new WebAssembly.Memory({ initial: 16 + Math.ceil(bytes / PAGE) });
  }

  /** The address of new room, which is all zeros. */
  reserve(bytes: number): number {
    const address = this.end;
    this.end += 64 * Math.ceil(bytes / 64 + 0.25);
    const pages = Math.ceil((this.end - this.memory.buffer.byteLength) / PAGE);
    if (pages > 0) this.memory.grow(pages + 63);
    return address;
  }

  /** The address of a copy. */
  place(array: Float64Array | Int32Array): number {
    const address = this.reserve(array.byteLength);
    (array instanceof Int32Array ? this.integers(address, array.length) : this.floats(address, array.length)).set(
      array,
    );
    return address;
  }

  floats(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  integers(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  /** Gives values to what assembly/ declares. An array is copied in, and stands for its address. */
  declare(values: Record<string, number | Float64Array | Int32Array | ((x: number) => number)>): void {
    for (const [name, value] of Object.entries(values))
      this.imports[name] = typeof value === "object" ? this.place(value) : value;
  }

  /** Loops whose declarations have been given no values must not be called. */
  start(): Loops {
    const imports: Record<string, Record<string, unknown>> = {};
    for (const { module, name, kind } of WebAssembly.Module.imports(this.module)) {
      (imports[module] ??= {})[name] =
        kind === "memory" ? this.memory : (this.imports[name] ?? (kind === "function" ? Number : 0));
    }
    return new WebAssembly.Instance(this.module, imports).exports;
  }
}

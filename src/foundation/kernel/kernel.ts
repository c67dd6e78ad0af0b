import type { Records } from "./addresses.js";
import { KERNEL_BASE64 } from "./binary.js";
import { type Fields, type Imports, LAYOUTS, type Loops, NEEDS } from "./bindings.js";
import { allocate } from "../validation/allocate.js";

export type Loop = keyof Loops;

/** All that some loops can read of what assembly/ declares. */
export type ImportsOf<L extends Loop> = Pick<Imports, (typeof NEEDS)[L][number]>;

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
const WORKING_MEMORY = "the working arrays";
const LIMITS = "WebAssembly holds at most 4 GB, and reserves about 10 GB of address space, which ulimit -v may forbid.";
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

function missing(name: string, value: unknown): never {
  throw new Error(`The kernel needs a value for ${name}, but was given ${String(value)}.`);
}

const pair = /* @__PURE__ */ new Float64Array(2);

function vectorBytes(name: string, value: unknown): Uint8Array {
  const doubles = Array.isArray(value) && value.length === 2 && !value.some(isNaN);
  if (doubles) pair.set(value);
  const view = doubles ? pair : value;
  return ArrayBuffer.isView(view) && view.byteLength === 16
    ? new Uint8Array(view.buffer, view.byteOffset, 16)
    : missing(name, value);
}

/**
 * The memory of one instance of the kernel, so that its users share nothing and are freed like any other object. The
 * first page holds the kernel's constants. Reserving room makes earlier views useless, so take views last.
 */
export class KernelMemory {
  private readonly module = kernelModule();
  private readonly memory: WebAssemblyMemory;
  private end = PAGE;

  /** Growing costs a garbage collection, so it starts with room for a small run, and for `bytes` more. */
  constructor(bytes = 0) {
    const initial = 16 + Math.ceil(bytes / PAGE);
    this.memory = allocate(initial * PAGE, WORKING_MEMORY, () => new WebAssembly.Memory({ initial }), LIMITS);
  }

  /** The address of new room, which is all zeros. */
  reserve(bytes: number): number {
    const address = this.end;
    this.end += 64 * Math.ceil(bytes / 64 + 0.25);
    const pages = Math.ceil((this.end - this.memory.buffer.byteLength) / PAGE);
    if (pages > 0) allocate(this.end, WORKING_MEMORY, () => this.memory.grow(pages + 63), LIMITS);
    return address;
  }

  /** The address of a copy. */
  place({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.reserve(byteLength);
    new Uint8Array(this.memory.buffer, address).set(new Uint8Array(buffer, byteOffset, byteLength));
    return address;
  }

  /** Room for records that the kernel writes. */
  reserveRecords<Name extends keyof Fields>(name: Name, count: number): Records<Name> {
    return this.reserve(LAYOUTS[name].size * count) as Records<Name>;
  }

  /** A list of records, with the fields that `fieldsOf` gives for each in turn. */
  records<Name extends keyof Fields>(
    name: Name,
    count: number,
    fieldsOf: (index: number) => Fields[Name],
  ): Records<Name> {
    const { size, fields } = LAYOUTS[name];
    const view = allocate(size * count, WORKING_MEMORY, () => new DataView(new ArrayBuffer(size * count)));
    const bytes = new Uint8Array(view.buffer);
    for (let index = 0; index < count; index++) {
      const record: Record<string, unknown> = fieldsOf(index);
      for (let f = 0; f < fields.length; f++) {
        const { field, type, offset } = fields[f];
        const [value, at] = [record[field], index * size + offset];
        if (type === "v128") bytes.set(vectorBytes(field, value), at);
        else if (type === "f64") view.setFloat64(at, this.numberOf(field, value), true);
        else view.setInt32(at, this.numberOf(field, value), true);
      }
    }
    return this.place(view) as Records<Name>;
  }

  record<Name extends keyof Fields>(name: Name, fields: Fields[Name]): Records<Name> {
    return this.records(name, 1, () => fields);
  }

  floats(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  integers(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  /** Starts the kernel, and returns the loops named. Imports that none of them can read are left empty. */
  start<L extends Loop>(loops: readonly L[], given: ImportsOf<L>): Pick<Loops, L> {
    const needed = new Set<string>(loops.flatMap((loop) => NEEDS[loop]));
    const imports: Record<string, Record<string, unknown>> = {};
    for (const { module, name, kind } of WebAssembly.Module.imports(this.module)) {
      const [value, own] = [(given as Record<string, unknown>)[name], (imports[module] ??= {})];
      if (kind === "memory") own[name] = this.memory;
      else if (!needed.has(name)) own[name] = kind === "function" ? () => missing(name, undefined) : 0;
      else if (kind === "function") own[name] = typeof value === "function" ? value : missing(name, value);
      else own[name] = this.numberOf(name, value);
    }
    const { exports } = new WebAssembly.Instance(this.module, imports);
    return Object.fromEntries(loops.map((loop) => [loop, exports[loop]])) as Pick<Loops, L>;
  }

  /** An array is copied in, and stands for its address. */
  private numberOf(name: string, value: unknown): number {
    if (typeof value === "number" && !Number.isNaN(value)) return value;
    return value === null ? 0 : ArrayBuffer.isView(value) ? this.place(value) : missing(name, value);
  }
}

import type { Loops } from "./bindings.js";
import { KernelMemory, kernelRuns } from "./kernel.js";
import { allocateFloats } from "../validation/allocate.js";

const ALGEBRA = ["dot", "finishColumn", "addScaled", "addShifts", "rotate", "multiply", "subtractSquare"] as const;

/** The loops of assembly/algebra.ts and packed.ts. */
type Algebra = Pick<Loops, (typeof ALGEBRA)[number]>;

/** Numbers, and loops over them. Entry i has the address `base` + 8 i. */
export interface Workspace {
  readonly data: Float64Array;
  readonly base: number;
  readonly loops: Algebra;
}

/** The same loops in JavaScript. */
function plainLoops(data: Float64Array): Algebra {
  const dot = (a: number, b: number, length: number): number => {
    let total = 0;
    for (let k = 0; k < length; k++) total += data[(a >>> 3) + k] * data[(b >>> 3) + k];
    return total;
  };
  return {
    dot,
    finishColumn(pivotRow, stride, column, count, variances) {
      for (let i = 0, row = pivotRow + stride; i < count; i++, row += stride) {
        const at = (row >>> 3) + column;
        data[at] = (data[at] - dot(row, pivotRow, column)) / data[(pivotRow >>> 3) + column];
        data[(variances >>> 3) + i] -= data[at] * data[at];
      }
    },
    subtractSquare(c, stride, a, count, depth) {
      for (let i = 0; i < count; i++) {
        for (let j = 0; j <= i; j++)
          data[((c + i * stride) >>> 3) + j] -= dot(a + 8 * i * depth, a + 8 * j * depth, depth);
      }
    },
    addScaled(to, from, length, scale) {
      for (let k = 0; k < length; k++) data[(to >>> 3) + k] += scale * data[(from >>> 3) + k];
    },
    addShifts(at, length, shift, stay, near, far) {
      for (let first = at >>> 3, i = first + length + shift; i >= first; i--) {
        data[i] = stay * data[i] + (i - shift < first ? 0 : near * data[i - shift] + far * data[i - shift - 1]);
      }
    },
    rotate(a, b, length, cosine, sine) {
      for (let i = a >>> 3, j = b >>> 3; i < (a >>> 3) + length; i++, j++) {
        [data[i], data[j]] = [cosine * data[i] - sine * data[j], sine * data[i] + cosine * data[j]];
      }
    },
    multiply(c, cStride, a, b, stride, rows, columns, depth, scale) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++)
          data[((c + i * cStride) >>> 3) + j] += scale * dot(a + i * stride, b + j * stride, depth + (depth & 1));
      }
    },
  };
}

/** Below this many numbers, starting a kernel costs more than it saves. */
const SMALL = 5000;

/** Room for `length` numbers, all 0. Only simulation needs WebAssembly, so where there is none the loops are plain. */
export function workspace(length: number): Workspace {
  if (length < SMALL || !kernelRuns()) {
    const data = allocateFloats(length, "a matrix or a distribution");
    return { data, base: 0, loops: plainLoops(data) };
  }
  const memory = new KernelMemory(8 * length);
  const base = memory.reserve(8 * length);
  return { loops: memory.start(ALGEBRA, {}), base, data: memory.floats(base, length) };
}

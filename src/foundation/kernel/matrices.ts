import { workspace, type Workspace } from "./workspace.js";

/** A matrix in a workspace, row after row. */
export class Dense {
  constructor(
    readonly space: Workspace,
    readonly offset: number,
    readonly size: number,
    /** Even, and padded with zeros, since the loops take two entries at a time. */
    readonly stride: number,
  ) {}

  address(i: number, j = 0): number {
    return this.space.base + 8 * (this.offset + i * this.stride + j);
  }

  row(i: number): Float64Array {
    const start = this.offset + i * this.stride;
    return this.space.data.subarray(start, start + this.size);
  }

  clear(): void {
    this.space.data.fill(0, this.offset, this.offset + this.size * this.stride);
  }

  /** Sets the first `rows` by `columns` entries to A B', over `depth` columns. Past an odd depth, one must hold 0. */
  setProduct(a: Dense, b: Dense, rows: number, columns: number, depth: number): void {
    this.clear();
    this.space.loops.multiply(
      this.address(0),
      8 * this.stride,
      a.address(0),
      b.address(0),
      8 * a.stride,
      rows,
      columns,
      depth,
      1,
    );
  }
}

/** Square matrices of zeros, in one workspace, with `spare` numbers after them. */
export function squares(size: number, count: number, spare = 0): Dense[] {
  // Rows a multiple of 512 bytes apart would compete for the same lines of the cache.
  const even = size + (size & 1);
  const stride = even % 64 === 0 ? even + 2 : even;
  const space = workspace(count * size * stride + spare);
  return Array.from({ length: count }, (_, k) => new Dense(space, k * size * stride, size, stride));
}

// Arrays in the kernel's memory are addresses, and are read with no bounds check.

export function getFloat(array: usize, index: i32): f64 {
  return load<f64>(array + (index << 3));
}

/** A record, which also stands for the list that starts with it. JavaScript writes its `readonly` fields. */
@unmanaged
export class Struct {
  @inline get address(): usize {
    return changetype<usize>(this);
  }

  @inline @operator("<") isBefore(other: Struct): bool {
    return this.address < other.address;
  }
}

/** The record that lies `count` further on. */
export function plus<T>(record: T, count: i32): T {
  return changetype<T>(changetype<usize>(record) + count * offsetof<T>());
}

export function countBetween<T>(first: T, end: T): i32 {
  return i32((changetype<usize>(end) - changetype<usize>(first)) / offsetof<T>());
}

// Arrays in the kernel's memory are addresses, and are read with no bounds check.

export function getFloat(array: usize, index: i32): f64 {
  return load<f64>(array + (index << 3));
}

// The rough comparison of MatrixSampler, which explains the method.
import { getFloat, plus, Struct } from "./memory";

@unmanaged
class MatrixName extends Struct {
  readonly threshold: f64;
  readonly residual: f64;
  readonly loading: f64;
  readonly driver: i32;
  padding: i32;
}

declare const matrixNames: MatrixName;
declare const matrixNameCount: i32;
declare const shocks: usize;
/** For each driver, an integer and its unit. */
declare const roughSums: usize;
declare const roughUnits: usize;

/**
 * Lists at `out` the slots that default or may do so, and returns how many they are. A driver is within `error` of its
 * integer times its own unit and `unit`. A slot that this leaves open is written with its bits inverted.
 */
export function compareRoughly(out: usize, scale: f64, unit: f64, error: f64): i32 {
  const own = shocks;
  const sums = roughSums;
  const units = roughUnits;
  let found = 0;
  for (let slot = 0, name = matrixNames, count = matrixNameCount; slot < count; slot++, name = plus(name, 1)) {
    const driver = f64(load<i32>(sums + (name.driver << 2))) * getFloat(units, name.driver) * unit;
    const margin = name.threshold * scale - name.residual * getFloat(own, slot) - name.loading * driver;
    const allowed = error * abs(name.loading);
    if (margin >= -allowed) store<i32>(out + (found++ << 2), margin > allowed ? slot : ~slot);
  }
  return found;
}

// The step of AssetWalker, which explains the method. It takes two firms at a time.
import { plus, Struct } from "./memory";
import { Random } from "./random";

@unmanaged
class FirmPair extends Struct {
  readonly growth: v128;
  readonly commonDeviation: v128;
  readonly ownDeviation: v128;
  /** Times the levels before and after a step, this is the exponent of the chance of a touch. */
  readonly steepness: v128;
  /** Offsets among the drivers, in bytes. */
  readonly firstDriver: usize;
  readonly secondDriver: usize;
  padding: i64;
}

/** A level after a step whose bridge has this exponent, given the first 8 bits of its uniform. */
function settleTouch(after: f64, exponent: f64, bits: i32): f64 {
  return (bits + Random.uniform()) / 256 >= Math.exp(-exponent) ? after : -Infinity;
}

/** `safe` is 0, or has for each value of 8 bits the exponent above which they rule out a touch. */
export function stepAssets(
  levels: usize,
  count: i32,
  pair: FirmPair,
  drivers: usize,
  normals: usize,
  safe: usize,
): void {
  let word: u64 = 0;
  for (let at = 0; at < count << 3; at += 16, pair = plus(pair, 1), word >>= 16) {
    const driver = f64x2(load<f64>(drivers + pair.firstDriver), load<f64>(drivers + pair.secondDriver));
    const shock = f64x2.add(
      f64x2.mul(pair.commonDeviation, driver),
      f64x2.mul(pair.ownDeviation, v128.load(normals + at)),
    );
    const before = v128.load(levels + at);
    const after = f64x2.add(before, f64x2.add(pair.growth, shock));
    v128.store(levels + at, after);
    if (!safe) continue;
    if (!(at & 63)) word = Random.word();
    const first = i32(word) & 255;
    const second = (i32(word) >> 8) & 255;
    // A firm that has defaulted has an infinite exponent, and stays where it is.
    const exponent = f64x2.mul(f64x2.mul(before, after), pair.steepness);
    if (i64x2.all_true(f64x2.gt(exponent, f64x2(load<f64>(safe + (first << 3)), load<f64>(safe + (second << 3))))))
      continue;
    store<f64>(levels + at, settleTouch(f64x2.extract_lane(after, 0), f64x2.extract_lane(exponent, 0), first));
    store<f64>(levels + at, settleTouch(f64x2.extract_lane(after, 1), f64x2.extract_lane(exponent, 1), second), 8);
  }
}

import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/** What a generator must offer: 32 random bits at a time. Every pure-rand generator does. */
export interface BitGenerator {
  /** The next 32 bits, as a signed or an unsigned integer. */
  next(): number;
}

const MASK = 0xffffffffffffffffn;
const GOLDEN = 0x9e3779b97f4a7c15n;

/** One step of SplitMix64 (Steele, Lea and Flood, 2014): a bijection in which every bit moves every other. */
function splitMix(state: bigint): bigint {
  let z = (state + GOLDEN) & MASK;
  z = ((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n) & MASK;
  z = ((z ^ (z >> 27n)) * 0x94d049bb133111ebn) & MASK;
  return z ^ (z >> 31n);
}

/** Mixes 32-bit words into four. Each word passes through a Feistel network, so like inputs give unlike outputs. */
export function mixWords(words: Iterable<number>): number[] {
  let [left, right] = [0n, GOLDEN];
  for (const word of words) {
    left ^= splitMix(right ^ BigInt(word >>> 0));
    right ^= splitMix(left);
  }
  left ^= splitMix(right);
  return [left >> 32n, left, right >> 32n, right].map((half) => Number(BigInt.asIntN(32, half)));
}

/** A generator whose whole state is mixed from `words`. pure-rand's own seeding does not mix. */
export function seededGenerator(words: Iterable<number>): BitGenerator {
  const state = mixWords(words);
  // The zero state is the generator's one fixed point.
  return xoroshiro128plusFromState(state.some((word) => word !== 0) ? state : [0, 0, 0, 1]);
}

/** A uniform in (0, 1) from the top 26 bits of two words, which are the strongest of a "plus" generator. */
export function uniformFrom(high: number, low: number): number {
  return ((high >>> 6) * 0x4000000 + (low >>> 6) + 0.5) / 0x10000000000000;
}

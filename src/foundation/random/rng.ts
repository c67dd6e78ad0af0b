import { refuse } from "../validation/checks.js";
import { ConvergenceError } from "../validation/errors.js";
import { type BitGenerator, seededGenerator, uniformFrom } from "./seeding.js";

/** A source of random numbers. Every call advances it. It is not fit for cryptography. */
export interface Rng {
  /** A whole number from 0 to 2^32 - 1. */
  uint32(): number;
  /** A uniform in (0, 1): never 0 and never 1. */
  uniform(): number;
  /** A standard normal. */
  normal(): number;
  /** A new generator, independent of this one and of its other forks. */
  fork(): Rng;
}

/** Every rejection loop accepts at least half of its tries, so only a broken generator can use these up. */
export const MAX_TRIES = 1000;

export function brokenGenerator(): never {
  throw new ConvergenceError(`A sampler rejected ${MAX_TRIES} draws in a row. The generator is not random.`);
}

/** Seeds of different kinds never meet: the first word says which kind follows. */
const [INTEGER, NEGATIVE_INTEGER, TEXT, FORK] = [0, 1, 2, 3];

function seedWords(seed: number | bigint | string): number[] {
  if (typeof seed === "string") return [TEXT, ...Array.from({ length: seed.length }, (_, i) => seed.charCodeAt(i))];
  if (typeof seed !== "bigint" && !Number.isSafeInteger(seed)) {
    refuse("seed", "a safe integer, a bigint or a string", seed);
  }
  const words = [seed < 0 ? NEGATIVE_INTEGER : INTEGER];
  for (let rest = seed < 0 ? -BigInt(seed) : BigInt(seed); rest > 0n; rest >>= 32n) {
    words.push(Number(rest & 0xffffffffn));
  }
  return words;
}

/**
 * Wraps any pure-rand generator as an {@link Rng}. The `Rng` advances that generator and passes its bits on as they
 * are. pure-rand does not mix its seeds, so the first draws of neighbouring seeds are alike; `fork()` and every
 * simulation do mix.
 *
 * @throws {@link InputError} if `generator` has no `next` method.
 * @example
 * ```ts
 * import { mersenne } from "pure-rand/generator/mersenne";
 * const rng = fromPureRand(mersenne(42));
 * ```
 */
export function fromPureRand(generator: BitGenerator): Rng {
  if (typeof generator?.next !== "function") refuse("generator", "a pure-rand generator", generator);
  const uint32 = (): number => {
    const word = generator.next();
    return Number.isInteger(word) ? word >>> 0 : refuse("generator.next()", "an integer, as in pure-rand 8", word);
  };
  const uniform = (): number => uniformFrom(uint32(), uint32());
  return {
    uint32,
    uniform,
    // Marsaglia and Bray's (1964) polar method. Its spare value is dropped, so the generator is the only state.
    normal() {
      for (let i = 0; i < MAX_TRIES; i++) {
        const x = 2 * uniform() - 1;
        const y = 2 * uniform() - 1;
        const square = x * x + y * y;
        if (square < 1) return x * Math.sqrt((-2 * Math.log(square)) / square);
      }
      return brokenGenerator();
    },
    fork: () => fromPureRand(seededGenerator([FORK, uint32(), uint32(), uint32(), uint32()])),
  };
}

/**
 * A seeded generator: xoroshiro128+, with every bit of the seed mixed into its state by SplitMix64. Neighbouring
 * seeds give unrelated streams, and a seed's stream is the same in every release. `1` and `1n` are one seed, and
 * `"1"` is another.
 *
 * @throws {@link InputError} if `seed` is a number but not a safe integer.
 * @example
 * ```ts
 * const rng = createRng("year-end 2026");
 * rng.normal();
 * ```
 */
export function createRng(seed: number | bigint | string): Rng {
  return fromPureRand(seededGenerator(seedWords(seed)));
}

export function checkRng(rng: Rng): Rng {
  const methods = ["uint32", "uniform", "normal"] as const;
  if (methods.some((method) => typeof rng?.[method] !== "function"))
    refuse("rng", "an Rng", rng, "Use createRng(seed).");
  return rng;
}

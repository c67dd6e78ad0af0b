/**
 * Seeded random numbers.
 *
 * @module random
 */
export { createRng, fromPureRand, type Rng } from "./rng.js";
export { betaSampler, exponentialSampler, gammaSampler } from "./samplers.js";
export type { BitGenerator } from "./seeding.js";

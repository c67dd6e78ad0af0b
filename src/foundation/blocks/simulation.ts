import { Draws } from "../random/draws.js";
import { checkRng, type Rng } from "../random/rng.js";
import { seededGenerator } from "../random/seeding.js";
import { checkNumber, checkOptional, wholeNumber } from "../validation/checks.js";

/** The options that every simulation shares. */
export interface SimulationOptions {
  /** How many paths to simulate, from 1 to 500,000,000. */
  readonly paths: number;
  /** The simulation takes a 128-bit key from it, so two calls on one `Rng` are independent. */
  readonly rng: Rng;
  /** Called after each block of paths with the fraction done, which rises to exactly 1. */
  readonly onProgress?: (fraction: number) => void;
}

export const SIMULATION_KEYS = ["paths", "rng", "onProgress"] as const;

const MAX_PATHS = 500_000_000;

/** What fixes a run's random numbers. */
export interface Run {
  readonly key: readonly number[];
  readonly paths: number;
  readonly blockSize: number;
}

export type BlockRunner<Part> = (draws: Draws, firstPath: number, paths: number) => Part;

export interface Merger<Part, Result> {
  /** Called for every block, in order, so that sums round the same way wherever the blocks ran. */
  add(part: Part, firstPath: number): void;
  finish(): Result;
}

/** The steps of one kind of simulation. A plan and a part are plain data and typed arrays, so that they can travel. */
export interface Simulation<Options, Plan extends Run, Part, Result, Draft = Plan> {
  /** Validates the options and takes the key. It runs on the caller's thread, so it does little else. */
  plan(options: Options): Draft;
  /**
   * Settles what is costly and all blocks must agree on: factorisations, searches and pilot runs. It depends on the
   * draft alone, so a pool runs it on a worker. Without this step the draft is the plan.
   */
  tune?(draft: Draft): Plan;
  /** Builds the working arrays, once in each place where blocks run. */
  prepare(plan: Plan): BlockRunner<Part>;
  /** `options` are for callbacks, which a plan cannot hold. A job that has travelled has none. */
  merge(plan: Plan, options?: Options): Merger<Part, Result>;
}

export function checkRunOptions({ paths, rng, onProgress }: SimulationOptions): void {
  checkNumber(paths, wholeNumber(1, MAX_PATHS), "paths");
  checkRng(rng);
  checkOptional(onProgress, "function", "onProgress");
}

/**
 * `workPerPath` is a rough count of the variates that a path draws. It sizes blocks at a few milliseconds: long enough
 * to hide their set-up, and short enough to spread over threads and to stop promptly.
 */
export function blockSizeFor(workPerPath: number): number {
  return 2 ** Math.min(14, Math.max(4, Math.round(19 - Math.log2(workPerPath + 1))));
}

/** Takes the key; call it after all checks, so that bad input leaves the caller's `Rng` alone. */
export function startRun({ paths, rng }: SimulationOptions, workPerPath = 0): Run {
  return { key: [rng.uint32(), rng.uint32(), rng.uint32(), rng.uint32()], paths, blockSize: blockSizeFor(workPerPath) };
}

/** The stream of a block, which depends on the key and the block's number alone. Pilot runs use negative numbers. */
export function streamOf(key: readonly number[], block: number): Draws {
  return new Draws(seededGenerator([...key, block]));
}

import { blockCount, runBlock, tuned } from "../../foundation/blocks/runner.js";
import type { BlockRunner, Run } from "../../foundation/blocks/simulation.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { checkNumber, fieldError, isList, refuse, show, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeysOf } from "../../foundation/validation/keys.js";
import { simulationNamed, type Simulations } from "./catalogue.js";
import { decode, encode } from "./codec.js";
import { BUILD, checkVersion, portableDraft } from "./portable.js";

/**
 * A simulation that is ready to run anywhere, as JSON-safe data. Jobs and shards are messages and not a storage
 * format: only the build of the library that made one will take it.
 */
export interface Job<Name extends keyof Simulations = keyof Simulations> {
  /** The function that it stands for. */
  readonly simulation: Name;
  /** Tells it from other jobs. Equal input and seeds give equal ids. */
  readonly id: string;
  /** The build of the library that made it. */
  readonly version: string;
  /** How many blocks of paths it has. */
  readonly blocks: number;
  /** Its contents, which are private. */
  readonly plan: string;
}

/** Some of a job's blocks: `from` and those after it, up to but not including `to`. */
export interface BlockRange {
  /** The first block, counted from 0. */
  readonly from: number;
  /** One past the last block. */
  readonly to: number;
}

/** The results of a range of blocks, as JSON-safe data. */
export interface Shard extends BlockRange {
  /** The id of its job. */
  readonly jobId: string;
  /** The build of the library that ran it. */
  readonly version: string;
  /** Its contents, which are private. */
  readonly parts: string;
  /** Shows damage in transit. */
  readonly checksum: string;
}

function checkJob(job: Job): void {
  if (typeof job?.plan !== "string") refuse("job", "the result of createJob", job);
  checkVersion(job, "job");
  checkNumber(job.blocks, wholeNumber(1, 1e9), "job.blocks");
}

function planOf(job: Job): Run {
  checkJob(job);
  if (hashOf([job.simulation, job.plan]) !== job.id)
    throw fieldError("job", "job is damaged: its contents do not match its id.");
  const plan = decode(job.plan) as Run;
  if (job.blocks !== blockCount(plan)) refuse("job.blocks", `${blockCount(plan)}, as createJob made it`, job.blocks);
  return plan;
}

function checkRange({ from, to }: BlockRange, blocks: number, prefix = ""): void {
  checkNumber(
    to,
    wholeNumber(checkNumber(from, wholeNumber(0, blocks - 1), `${prefix}from`) + 1, blocks),
    `${prefix}to`,
  );
}

/** Every range is checked here, where it is run, whoever sent it. */
export function runRange(plan: Run, runner: BlockRunner<unknown>, range: BlockRange): unknown[] {
  checkKeysOf(range, ["from", "to"], "range");
  checkRange(range, blockCount(plan));
  return Array.from({ length: range.to - range.from }, (_, k) => runBlock(plan, runner, range.from + k));
}

/** The parts of a shard, once it is known to be sound and to belong to the job. */
function partsOf(job: Omit<Job, "plan">, shard: Shard, field: string): unknown[] {
  if (typeof shard?.parts !== "string") refuse(field, "the result of runShard", shard);
  checkVersion(shard, field);
  if (shard.jobId !== job.id)
    throw fieldError(field, `${field} belongs to job ${show(shard.jobId)}, and not to job ${show(job.id)}.`);
  checkRange(shard, job.blocks, `${field}.`);
  if (hashOf([shard.jobId, shard.from, shard.to, shard.parts]) !== shard.checksum) {
    throw fieldError(field, `${field} is damaged: its contents do not match its checksum.`);
  }
  return decode(shard.parts) as unknown[];
}

/**
 * Validates a simulation's options, takes its key from `rng` and tunes it, as the plain call would, but runs no block.
 *
 * @throws {@link InputError} for bad options, a custom contract or a callback, as functions cannot travel.
 * @example
 * ```ts
 * const portfolio = [{ pd: 0.02, ead: 1000, lgd: 0.5 }];
 * const job = createJob("simulateLosses", { portfolio, copula: gaussianCopula({ correlation: 0.2 }), paths: 1e5, rng: createRng(1) });
 * const shards = splitJob(job, 3).map((range) => runShard(JSON.parse(JSON.stringify(job)), range));
 * expectedLoss(mergeShards(job, shards.reverse()));
 * ```
 */
export function createJob<Name extends keyof Simulations>(
  simulation: Name,
  options: Parameters<Simulations[Name]>[0],
): Job<Name> {
  const steps = simulationNamed(simulation);
  for (const [key, value] of Object.entries(options ?? {})) {
    if (typeof value === "function") refuse(key, "left out of a job, which is JSON", value);
  }
  const run = tuned(steps, portableDraft(steps, options));
  const plan = encode(run);
  return { simulation, id: hashOf([simulation, plan]), version: BUILD, blocks: blockCount(run), plan };
}

/**
 * Divides a job's blocks into `count` ranges of nearly equal size, or fewer if it has fewer blocks. See
 * {@link createJob} for an example.
 *
 * @throws {@link InputError} unless `count` is a whole number above 0.
 */
export function splitJob(job: Job, count: number): BlockRange[] {
  checkJob(job);
  const ranges = Math.min(job.blocks, checkNumber(count, wholeNumber(1, 1e9), "count"));
  const edge = (k: number): number => Math.floor((k * job.blocks) / ranges);
  return Array.from({ length: ranges }, (_, k) => ({ from: edge(k), to: edge(k + 1) }));
}

/**
 * Prepares a job once, and returns a function that runs any range of its blocks. A worker that gets many shards of
 * one job should keep it, as preparing a large book can take longer than a shard.
 *
 * @throws {@link InputError} for a job that is damaged or from another version.
 */
export function shardRunner(job: Job): (range: BlockRange) => Shard {
  const [plan, { id }] = [planOf(job), job];
  const runner = simulationNamed(job.simulation).prepare(plan);
  return (range) => {
    const [parts, { from, to }] = [encode(runRange(plan, runner, range)), range];
    return { jobId: id, version: BUILD, from, to, parts, checksum: hashOf([id, from, to, parts]) };
  };
}

/**
 * Runs a range of a job's blocks, on any machine and in any order. See {@link createJob} for an example.
 *
 * @throws {@link InputError} for a range outside the job, or a job that is damaged or from another version.
 */
export function runShard(job: Job, range: BlockRange): Shard {
  return shardRunner(job)(range);
}

/**
 * The result of a job, bit for bit that of the plain call, from its shards in any order. A block that arrives twice
 * counts once. See {@link createJob} for an example.
 *
 * @throws {@link InputError} if a block is missing, or a shard is damaged, of another job or from another version.
 */
export function mergeShards<Name extends keyof Simulations>(
  job: Job<Name>,
  shards: readonly Shard[],
): ReturnType<Simulations[Name]> {
  const plan = planOf(job);
  if (!isList(shards)) refuse("shards", "a list", shards);
  const { blocks } = job;
  const parts = new Map<number, unknown>();
  Array.from(shards).forEach((shard, i) =>
    partsOf(job, shard, `shards[${i}]`).forEach((part, k) => parts.set(shard.from + k, part)),
  );
  if (parts.size < blocks) {
    let from = 0;
    while (parts.has(from)) from++;
    let to = from;
    while (to < blocks && !parts.has(to)) to++;
    throw fieldError(
      "shards",
      `shards lacks ${blocks - parts.size} of the job's ${blocks} blocks. The first missing range is { from: ${from}, to: ${to} }.`,
    );
  }
  const merger = simulationNamed(job.simulation).merge(plan);
  for (let block = 0; block < blocks; block++) merger.add(parts.get(block), block * plan.blockSize);
  return merger.finish() as ReturnType<Simulations[Name]>;
}

import {
  type BlockRunner,
  type Merger,
  type Run,
  type Simulation,
  type SimulationOptions,
  streamOf,
} from "./simulation.js";

export function blockCount({ paths, blockSize }: Run): number {
  return Math.ceil(paths / blockSize);
}

/** The share of all paths that lies in the first `blocks` blocks. */
export function fractionDone({ paths, blockSize }: Run, blocks: number): number {
  return Math.min(1, (blocks * blockSize) / paths);
}

export function runBlock<Part>({ key, paths, blockSize }: Run, runner: BlockRunner<Part>, block: number): Part {
  const firstPath = block * blockSize;
  return runner(streamOf(key, block), firstPath, Math.min(blockSize, paths - firstPath));
}

/** The plan that a draft becomes. */
export function tuned<Draft, Plan>(simulation: { tune?(draft: Draft): Plan }, draft: Draft): Plan {
  return simulation.tune ? simulation.tune(draft) : (draft as Draft & Plan);
}

/** Runs a whole simulation on the calling thread. */
export function simulate<Options extends Pick<SimulationOptions, "onProgress">, Plan extends Run, Part, Result, Draft>(
  simulation: Simulation<Options, Plan, Part, Result, Draft>,
  options: Options,
): Result {
  const plan = tuned(simulation, simulation.plan(options));
  return runAll(plan, simulation.prepare(plan), simulation.merge(plan, options), options.onProgress);
}

export function runAll<Part, Result>(
  plan: Run,
  runner: BlockRunner<Part>,
  merger: Merger<Part, Result>,
  onProgress?: (fraction: number) => void,
): Result {
  for (let block = 0; block < blockCount(plan); block++) {
    merger.add(runBlock(plan, runner, block), block * plan.blockSize);
    if (block + 1 < blockCount(plan)) onProgress?.(fractionDone(plan, block + 1));
  }
  // Finishing can take longer than the blocks, so 1 waits for it.
  const result = merger.finish();
  onProgress?.(1);
  return result;
}

import { blockCount, fractionDone } from "../../foundation/blocks/runner.js";
import type { Run } from "../../foundation/blocks/simulation.js";
import type { OnProgress } from "./calls/wholeCall.js";
import type { AnyOptions, AnySimulation } from "./catalogue.js";
import { WorkerLost } from "./failure.js";
import type { BlockRange } from "./shards.js";
import { planFrom, type Tuning } from "./tuning.js";

/** One job's connection to whatever runs it. */
export interface Session {
  /** How many ranges to keep under way, and the most blocks to put in one. */
  readonly rangesInFlight: number;
  readonly mostBlocks: number;
  /** Tunes the draft on a worker, if the simulation has that step. Later ranges run on the outcome. */
  tune(): Promise<Tuning>;
  /** `onProgress` hears from a call that runs whole, while it does. */
  run(range: BlockRange, onProgress: OnProgress): Promise<unknown[]>;
  /** Called once, however the job ends. */
  close(): Promise<void> | void;
}

/** How many blocks should take about so long. There is a most, as a coarse clock may time a short range at 0. */
export function blocksWithin(milliseconds: number, millisecondsPerBlock: number): number {
  return Math.min(64, Math.max(1, Math.floor(milliseconds / millisecondsPerBlock)));
}

const ATTEMPTS = 3;

/** The milliseconds for which merging may keep the caller's event loop. */
const LONGEST_MERGE = 10;

const nextTurn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

async function withRetries<Result>(work: () => Promise<Result>, what: string, stopped: () => boolean): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (cause) {
      if (!(cause instanceof WorkerLost) || stopped()) throw cause;
      if (attempt === ATTEMPTS) throw new Error(`Workers died ${ATTEMPTS} times ${what}: ${cause.message}`, { cause });
    }
  }
}

/** Runs all of a plan's blocks, and hands their parts over in order as they come. */
async function runBlocks(
  plan: Run,
  session: Session,
  stopped: () => boolean,
  take: (part: unknown, block: number) => void,
  onProgress: OnProgress,
): Promise<void> {
  const blocks = blockCount(plan);
  const waiting = new Map<number, unknown>();
  let [sent, merged, merging] = [0, 0, Promise.resolve()];
  // A late range lets many others through at once, so they are merged in turns.
  const merge = async (): Promise<void> => {
    for (let since = performance.now(); waiting.has(merged) && !stopped(); waiting.delete(merged++)) {
      take(waiting.get(merged), merged);
      if (performance.now() - since > LONGEST_MERGE) since = await nextTurn().then(() => performance.now());
    }
  };
  const sendRanges = async (): Promise<void> => {
    while (sent < blocks && !stopped()) {
      // Ranges shrink toward the end, so that the workers finish together.
      const from = sent;
      const to = (sent += Math.min(session.mostBlocks, Math.ceil((blocks - sent) / (2 * session.rangesInFlight))));
      const what = `on blocks ${from} to ${to - 1}`;
      const parts = await withRetries(() => session.run({ from, to }, onProgress), what, stopped);
      if (parts.length !== to - from) throw new Error(`A worker gave ${parts.length} results ${what}.`);
      parts.forEach((part, k) => waiting.set(from + k, part));
      await (merging = merging.then(merge));
    }
  };
  await Promise.all(Array.from({ length: session.rangesInFlight }, sendRanges));
}

/** Has a draft tuned and its blocks run, and merges them. It stops at once on an error or an abort. */
export async function dispatch(
  simulation: AnySimulation,
  draft: object,
  options: AnyOptions,
  session: Session,
  signal: AbortSignal,
): Promise<unknown> {
  let ended = false;
  const stopped = (): boolean => ended || signal.aborted;
  const run = async (onProgress: OnProgress): Promise<unknown> => {
    const plan = planFrom(draft, simulation.tune && (await withRetries(() => session.tune(), "while tuning", stopped)));
    signal.throwIfAborted();
    const merger = simulation.merge(plan, options);
    const take = (part: unknown, block: number): void => {
      merger.add(part, block * plan.blockSize);
      if (block + 1 < blockCount(plan)) options.onProgress?.(fractionDone(plan, block + 1));
    };
    await runBlocks(plan, session, stopped, take, onProgress);
    signal.throwIfAborted();
    const finished = merger.finish();
    options.onProgress?.(1);
    return finished;
  };
  const result = await new Promise((resolve, reject) => {
    signal.addEventListener("abort", resolve);
    let reported = 0;
    // Work that is run again starts from 0 again, and 1 is kept for when the result is here.
    const onProgress = (fraction: number): void => {
      if (stopped() || fraction <= reported || fraction >= 1) return;
      reported = fraction;
      new Promise((done) => done(options.onProgress?.(fraction))).catch(reject);
    };
    run(onProgress).then(resolve, reject);
  }).finally(() => (ended = true));
  signal.throwIfAborted();
  return result;
}

import { type BlockRunner, type Run, streamOf } from "../../foundation/blocks/simulation.js";
import { extent, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import type { SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import type { ModelledBook } from "../book/modelledBook.js";
import type { PathSource } from "../paths/parts.js";
import { PlainPaths } from "../paths/plainPaths.js";
import type { Proposal } from "../tilting/proposal.js";
import { twistBookOf } from "../tilting/twistBook.js";
import { WeightedPaths } from "../tilting/weightedPaths.js";
import { type Attribution, AttributionReader } from "./attributionReader.js";
import type { SumsLayout } from "./batchSums.js";
import { reachOfBorrowers } from "./ownDefault.js";
import { type TailPaths, tailPathsOf } from "./tailPaths.js";

/** A run whose paths are to be drawn again. Its own blocks each hold several of that run's. */
export interface ReplayPlan extends Run, Attribution {
  readonly tail: TailPaths;
  readonly proposal?: Proposal;
  /** The size of the first run's blocks. For each: how many of its paths must be drawn, and a check on their losses. */
  readonly span: number;
  readonly needed: Int32Array;
  readonly checks: Float64Array;
  /** What the paths were drawn from, for messages. */
  readonly inputs: string;
}

/** What it takes, beside the book itself, to draw a run's paths again. */
export interface ReplayKey extends Omit<Run, "paths"> {
  readonly proposal?: Proposal;
}

export function refuseReplay(inputs: string): never {
  const fix = `Pass the ${inputs} that were simulated, and the result as this release returned it.`;
  throw fieldError("losses", `losses did not come from this ${inputs}. ${fix}`);
}

/** Up to this many rows, every path is a batch of its own. Beyond it, a run has about this many batches, or 32 at least. */
const FEW_ROWS = 256;
const BATCHES = 64;

export function planReplay(
  losses: SampledLosses | WeightedLosses,
  level: number,
  { key, blockSize: span, proposal }: ReplayKey,
  known: Pick<ReplayPlan, "book" | "inputs" | keyof SumsLayout>,
): ReplayPlan {
  const [paths, { book }] = [losses.losses.length, known];
  const [tail, observed, strata] = [
    tailPathsOf(losses, level, book.sure),
    proposal?.smooth ?? false,
    proposal?.strata ?? 1,
  ];
  const least = tail.lowest - (observed ? 0 : Math.max(0, extent(reachOfBorrowers(book))[1]));
  const needed = new Int32Array(Math.ceil(paths / span));
  for (let i = 0; i < paths; i++)
    if (losses.losses[i] - book.sure >= least) needed[Math.floor(i / span)] = (i % span) + 1;
  const checks = tabulate(needed.length, (b) => sum(losses.losses.slice(b * span, b * span + needed[b]).map(Math.abs)));
  const batchSize = book.pd.length <= FEW_ROWS ? 1 : Math.max(strata, 2 ** Math.floor(Math.log2(paths / BATCHES)));
  // A block hands over sums for every row, so it must hold enough paths to be worth that.
  const blockSize = Math.max(span, batchSize, 1024, 2 ** Math.floor(Math.log2(paths / 32)));
  return {
    ...known,
    key,
    paths,
    blockSize,
    span,
    needed,
    checks,
    least,
    tail,
    proposal,
    observed,
    batchSize,
    strata: batchSize > 1 ? strata : 1,
  };
}

/** The paths of a book, under a proposal if they are importance sampled. */
export function pathsOf(book: ModelledBook, proposal: Proposal | undefined, paths: number): PathSource {
  return proposal ? new WeightedPaths(twistBookOf(book), proposal, paths) : new PlainPaths(book);
}

/** Draws the paths again, as far as they are needed, and attributes them. `also` may read each path too. */
export function replayRunner(
  plan: ReplayPlan,
  also?: (source: PathSource, loss: number) => void,
): BlockRunner<Float64Array> {
  const { key, span, needed, checks, book } = plan;
  const source = pathsOf(book, plan.proposal, plan.paths);
  const reader = new AttributionReader(plan, source);
  return (_, firstPath, paths) => {
    for (let block = firstPath / span; block * span < firstPath + paths; block++) {
      if (needed[block] === 0) continue;
      const draws = streamOf(key, block);
      let check = 0;
      reader.draws = streamOf([...key, -1], block);
      for (let path = block * span; path < block * span + needed[block]; path++) {
        const loss = source.draw(draws, path);
        check += Math.abs(book.sure + loss);
        reader.read(loss, path);
        also?.(source, loss);
      }
      if (!(Math.abs(check - checks[block]) <= 1e-10 * checks[block])) refuseReplay(plan.inputs);
    }
    return reader.take();
  };
}

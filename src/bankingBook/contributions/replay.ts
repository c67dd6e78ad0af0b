import { type BlockRunner, type Merger, type Run, streamOf } from "../../foundation/blocks/simulation.js";
import type { SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { rescale } from "../../parts/lossMetrics/estimate.js";
import { addInto, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { type PathDrawer, PathRecord } from "../portfolio/paths.js";
import { ENOUGH_HITS } from "../../engine/sampler/rareLosses.js";
import { InputError } from "../../foundation/validation/errors.js";
import { type Explainer, PathShares } from "./pathShares.js";
import { type Contribution, contributionsResult, exactContribution, type RiskContributions } from "./result.js";
import { groupTotals, type Roster } from "./roster.js";
import { contributionReader, RowSums, SUMS } from "./rowSums.js";
import { type TailPaths, tailPathsOf } from "./tailPaths.js";

/** A run whose paths are to be drawn again. Its own blocks each hold several of that run's. */
export interface ReplayPlan extends Run {
  readonly level: number;
  readonly tail: TailPaths;
  readonly roster: Roster;
  /** The size of the first run's blocks. For each: how many of its paths must be drawn, and a check on their losses. */
  readonly span: number;
  readonly needed: Int32Array;
  readonly checks: Float64Array;
  /** The least loss, less the sure one, at which a path bears on any row. */
  readonly least: number;
  /** The rows whose loss is in doubt, each with the size of a usual loss, and by row of the roster the sure losses. */
  readonly rows: Int32Array;
  readonly typical: Float64Array;
  readonly sureLosses: Float64Array;
  /** For each of `rows`, its part of the ES that the run may have missed. */
  readonly missed: Float64Array;
  readonly notes?: readonly string[];
}

export function refuseReplay(subject: string): never {
  const fix = `Pass the ${subject} that were simulated, and the result as this release returned it.`;
  throw new InputError(`losses did not come from this ${subject}. ${fix}`);
}

/** The losses that a plain run seldom meets, as a part of ES. It is shared by the rows that it seldom sees default. */
function missedShortfall(
  { losses, unseen = [] }: SampledLosses | WeightedLosses,
  level: number,
  pd: Float64Array,
  typical: Float64Array,
): Float64Array {
  const parts = pd.map((p, k) => (p * losses.length < ENOUGH_HITS ? p * typical[k] : 0));
  const scale = sum(unseen.map(({ loss, probability }) => loss * probability)) / (1 - level) / (sum(parts) || 1);
  return parts.map((part, k) => Math.min(typical[k], scale * part));
}

/** `reach` is how far below the window a path can still bear on a row. */
export function planReplay(
  losses: SampledLosses | WeightedLosses,
  level: number,
  { key, blockSize: span }: Omit<Run, "paths">,
  { pd, ...known }: Pick<ReplayPlan, "roster" | "rows" | "typical" | "sureLosses"> & { readonly pd: Float64Array },
  reach: number,
): ReplayPlan {
  const [paths, sure] = [losses.losses.length, sum(known.sureLosses)];
  const tail = tailPathsOf(losses, level, sure);
  const least = tail.from - reach;
  const needed = new Int32Array(Math.ceil(paths / span));
  for (let i = 0; i < paths; i++) if (losses.losses[i] - sure >= least) needed[Math.floor(i / span)] = (i % span) + 1;
  const checks = tabulate(needed.length, (b) => sum(losses.losses.slice(b * span, b * span + needed[b]).map(Math.abs)));
  const doubts = { missed: missedShortfall(losses, level, pd, known.typical), notes: losses.notes };
  // A block hands over sums for every row, so it must hold enough paths to be worth that.
  return { ...known, ...doubts, key, paths, blockSize: Math.max(span, 1024), span, needed, checks, least, level, tail };
}

/** Draws a path again, and tells its weight. */
export interface Replayer {
  readonly draw: PathDrawer;
  readonly weightOf?: (path: number) => number;
  readonly explain: Explainer;
}

export function replayRunner(
  plan: ReplayPlan,
  { draw, weightOf, explain }: Replayer,
  subject: string,
): BlockRunner<Float64Array> {
  const { key, span, needed, checks, least, tail, rows, roster } = plan;
  const [record, shares, sure] = [new PathRecord(rows.length), new PathShares(rows.length), sum(plan.sureLosses)];
  const { groups } = roster;
  const sums = new RowSums(tail, rows.length, groups?.keys.length ?? 0, groups && rows.map((row) => groups.place[row]));
  return (_, firstPath, paths) => {
    for (let block = firstPath / span; block * span < firstPath + paths; block++) {
      if (needed[block] === 0) continue;
      const [draws, extra] = [streamOf(key, block), streamOf([...key, -1], block)];
      let check = 0;
      for (let path = block * span; path < block * span + needed[block]; path++) {
        const loss = draw(draws, path, record);
        check += Math.abs(sure + loss);
        if (loss < least) continue;
        explain(record, loss, extra, shares);
        sums.add(shares, loss, weightOf?.(path) ?? 1);
      }
      if (!(Math.abs(check - checks[block]) <= 1e-10 * checks[block])) refuseReplay(subject);
    }
    return sums.take();
  };
}

export function replayMerger({
  level,
  tail,
  roster,
  rows,
  typical,
  sureLosses,
  paths,
  missed,
  notes,
}: ReplayPlan): Merger<Float64Array, RiskContributions> {
  const { ids, groups } = roster;
  const totals = new Float64Array((rows.length + (groups?.keys.length ?? 0) + 1) * SUMS);
  return {
    add: (part) => addInto(totals, part),
    finish() {
      const read = contributionReader(tail, totals, typical, paths, sum(sureLosses));
      const obligors = new Array<Contribution>(ids.length);
      const [variances, largest] = [new Float64Array(ids.length), new Float64Array(groups?.keys.length ?? 0)];
      const missedByRow = new Float64Array(ids.length);
      rows.forEach((row, k) => {
        missedByRow[row] = missed[k];
        obligors[row] = {
          id: ids[row],
          ...read(k, typical[k], missed[k], (atVar) => (variances[row] = Math.max(0, atVar * (typical[k] - atVar)))),
        };
        if (groups) largest[groups.place[row]] = Math.max(largest[groups.place[row]], typical[k]);
      });
      ids.forEach((id, row) => (obligors[row] ??= exactContribution(id, sureLosses[row], sureLosses[row])));
      const [sure, spread, unmet] = [sureLosses, variances, missedByRow].map((each) => groupTotals(roster, each));
      const byGroup = groups?.keys.map((id, g): Contribution => {
        if (largest[g] === 0) return exactContribution(id, sure[g], sure[g]);
        const figures = read(rows.length + g, largest[g], unmet[g], () => spread[g]);
        return {
          id,
          expectedShortfall: rescale(figures.expectedShortfall, 1, sure[g]),
          valueAtRisk: rescale(figures.valueAtRisk, 1, sure[g]),
        };
      });
      // A plan that has travelled holds bare copies of these.
      const [expectedShortfall, valueAtRisk] = [tail.expectedShortfall, tail.valueAtRisk].map((total) =>
        rescale(total, 1),
      );
      return contributionsResult({
        level,
        expectedShortfall,
        valueAtRisk,
        window: tail.window,
        obligors,
        ...(byGroup && { groups: byGroup }),
        ...(notes && { notes: [...notes] }),
      });
    },
  };
}

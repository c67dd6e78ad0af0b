import type { ReplayKey } from "../../engine/attribution/replay.js";
import { singleLossesOf } from "../../engine/book/largeLosses.js";
import type { ModelledBook } from "../../engine/book/modelledBook.js";
import { type LossBlock, lossBlocks } from "../../engine/paths/parts.js";
import { withMissedOutcomes } from "../../engine/rareOutcomes/missedOutcomes.js";
import { missableUnder, type Proposal } from "../../engine/tilting/proposal.js";
import { findProposal, pathWorkOf, type Settings } from "../../engine/tilting/search/tuning.js";
import { twistBookOf } from "../../engine/tilting/twistBook.js";
import { WeightedPaths } from "../../engine/tilting/weightedPaths.js";
import { type BlockRunner, blockSizeFor, type Merger } from "../../foundation/blocks/simulation.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { refuse } from "../../foundation/validation/checks.js";
import { borrowerOf } from "../../parts/copula/factorModel.js";
import { distribution } from "../../parts/lossMetrics/distribution.js";
import { type LossRun, withInputNotes } from "../portfolio/plainRun.js";
import { diagnose, type ImportanceSampledLosses, layoutOf } from "./diagnostics.js";
import { warningsOf } from "./warnings.js";

/** A run of any book, with the proposal under which its paths are drawn. */
export interface TiltedRun extends LossRun {
  readonly book: ModelledBook;
  readonly proposal: Proposal;
  readonly twistedObligors: number;
}

/** `settings` are as the user gave them: shifts on all of the copula's factors, and a loss with the sure loss in it. */
export function tiltedRun<Run extends LossRun & { readonly book: ModelledBook }>(
  run: Run,
  settings: Settings,
): Run & TiltedRun {
  const [twistBook, { places, size }] = [twistBookOf(run.book), layoutOf(run.book)];
  const shifts = settings.shifts?.map((row) => {
    if (row.length !== size && row.length > 0)
      refuse("shift", `a list of ${size}, one for each normal variate of this copula`, row);
    return places.map((place) => row[place] ?? 0);
  });
  const loss = Math.max(0, (settings.loss ?? 0) - run.book.sure);
  const proposal = findProposal(twistBook, { ...settings, shifts, loss }, run);
  const twisted = new Set(proposal.twisted);
  const rows = run.book.rows.filter((_, row) => twisted.has(twistBook.place[borrowerOf(run.book.model, row)]));
  return {
    ...run,
    proposal,
    twistedObligors: new Set(rows).size,
    blockSize: blockSizeFor(pathWorkOf(twistBook, proposal)),
  };
}

export function tiltedBlocks({ book, proposal, paths }: TiltedRun): BlockRunner<LossBlock> {
  return lossBlocks(new WeightedPaths(twistBookOf(book), proposal, paths), book.sure, true);
}

export function tiltedMerger(run: TiltedRun, replayKey: ReplayKey): Merger<LossBlock, ImportanceSampledLosses> {
  const { paths, proposal, range } = run;
  const [losses, logWeights] = ["losses", "weights"].map((part) => allocateFloats(paths, `the ${part} of the paths`));
  return {
    add(part, firstPath) {
      losses.set(part.losses, firstPath);
      logWeights.set(part.logWeights ?? [], firstPath);
    },
    finish() {
      const replay = { ...replayKey, proposal };
      const singleLosses = proposal.smooth
        ? []
        : singleLossesOf(run.largeLosses, missableUnder(proposal, run.book, paths));
      const result = {
        kind: "weighted",
        losses,
        logWeights,
        strata: proposal.strata,
        ...range,
        singleLosses,
        replay,
      } as const;
      const diagnostics = diagnose(result, run);
      const warnings = withMissedOutcomes(
        warningsOf(result, diagnostics, run),
        result,
        proposal.smooth ? [] : run.rareLosses,
      );
      return distribution({ ...result, diagnostics, ...withInputNotes(run, warnings) });
    },
  };
}

import { simulate } from "../../foundation/blocks/runner.js";
import { blockSizeFor, type Simulation } from "../../foundation/blocks/simulation.js";
import { exceedanceOf } from "../../parts/lossMetrics/definitions.js";
import { distribution, type WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { effectivePaths, weightedView } from "../../parts/lossMetrics/views/weightedView.js";
import { listAt, sum } from "../../foundation/numerics/vectors.js";
import { checkBook, maximumLossOf } from "../portfolio/book.js";
import { type BookDraft, type BookRun, bookRun, draftRun, replayOf } from "../portfolio/bookRun.js";
import type { ModelledBook } from "../portfolio/modelledBook.js";
import { refuse } from "../../foundation/validation/checks.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkOptions, checkTargetLoss, givenShifts, type ImportanceSampleLossesOptions } from "./options.js";
import type { Proposal } from "./proposal.js";
import { subjectOf } from "./subject.js";
import { findProposal, pathWorkOf, type Settings, settingsFor } from "./search/tuning.js";
import { warningsOf } from "./warnings.js";
import { type WeightedBlock, WeightedPaths } from "./paths/weightedPaths.js";

/** How an importance sampler was tuned, and how well it did. */
export interface ImportanceDiagnostics {
  /** The loss that it aimed at, in money. */
  readonly targetLoss: number;
  /** The means of the factors: a row for each region of the tail and then a deeper one, as the `shift` option takes them. */
  readonly shifts: number[][];
  /** The share of paths drawn around each shift. */
  readonly shiftShares: number[];
  /** How many more regions were sampled along one sector or factor each, and their share of the paths. */
  readonly sectorShifts: { readonly count: number; readonly share: number };
  /** How many obligors were made to default on paths of their own, and their share of the paths. */
  readonly forcedObligors: { readonly count: number; readonly share: number };
  /** How many obligors had their PDs twisted. */
  readonly twistedObligors: number;
  /** (sum of weights)^2 / (sum of squared weights), over all paths. It speaks for the body of the distribution. */
  readonly effectiveSampleSize: number;
  /** The same over the paths at or beyond the target. It speaks for the tail. */
  readonly effectiveTailSize: number;
  /** The variance of plain simulation over the variance achieved, for P(L > `targetLoss`). It is infinite if none is left. */
  readonly varianceReduction: number;
}

/** A loss distribution from importance sampling. */
export interface ImportanceSampledLosses extends WeightedLosses {
  /** How the sampler was tuned, and how well it did. */
  readonly diagnostics: ImportanceDiagnostics;
}

type Draft = BookDraft & { readonly settings: Settings };
type Plan = BookRun & { readonly proposal: Proposal; readonly twistedObligors: number };

/** Where each normal variate of the modelled book lies among the copula's, and how many those are. */
function layoutOf({ model, factors, allFactors }: ModelledBook): { places: number[]; size: number } {
  return model.degrees === undefined
    ? { places: [...factors], size: allFactors }
    : { places: [...factors, allFactors], size: allFactors + 1 };
}

function diagnose(result: WeightedLosses, { book, proposal, twistedObligors, paths }: Plan): ImportanceDiagnostics {
  const { shifts, shares, rays, jumps } = proposal;
  const [targetLoss, { places, size }] = [book.sure + proposal.targetLoss, layoutOf(book)];
  const weights = result.logWeights.map(Math.exp);
  const { value, standardError } = exceedanceOf(weightedView(result), targetLoss);
  const plainVariance = Math.max(0, value * (1 - value)) / paths;
  const tally = (parts: readonly { share: number }[]): { count: number; share: number } => ({
    count: parts.length,
    share: sum(parts.map(({ share }) => share)),
  });
  return {
    targetLoss,
    shifts: shifts.map((shift) => {
      const means = new Array<number>(size).fill(0);
      places.forEach((place, j) => (means[place] = shift[j]));
      return means;
    }),
    shiftShares: [...shares],
    sectorShifts: tally(rays),
    forcedObligors: tally(jumps),
    twistedObligors,
    effectiveSampleSize: effectivePaths(result.losses, weights),
    effectiveTailSize: effectivePaths(result.losses, weights, targetLoss),
    varianceReduction: plainVariance === 0 && standardError === 0 ? 1 : (Math.sqrt(plainVariance) / standardError) ** 2,
  };
}

export const importanceSimulation: Simulation<
  ImportanceSampleLossesOptions,
  Plan,
  WeightedBlock,
  ImportanceSampledLosses,
  Draft
> = {
  plan(options) {
    checkOptions(options);
    const book = checkBook(options);
    if ("loss" in options.target) checkTargetLoss(options, maximumLossOf(book));
    const settings = { ...settingsFor(options.paths, options), ...options.target, shifts: givenShifts(options) };
    return { ...draftRun(book, options), settings };
  },

  tune(draft) {
    const run = bookRun(draft);
    const [subject, { places, size }] = [subjectOf(run.book), layoutOf(run.book)];
    const shifts = draft.settings.shifts?.map((row) => {
      if (row.length !== size && row.length > 0)
        refuse("shift", `a list of ${size}, one for each normal variate of this copula`, row);
      return places.map((place) => row[place] ?? 0);
    });
    const loss = Math.max(0, (draft.settings.loss ?? 0) - run.book.sure);
    const proposal = findProposal(subject, { ...draft.settings, shifts, loss }, run);
    const twisted = new Set(proposal.twisted);
    const twistedObligors = subject.place.reduce(
      (rows, cohort, b) => rows + (twisted.has(cohort) ? listAt(subject.borrowers, b).length : 0),
      0,
    );
    return { ...run, proposal, twistedObligors, blockSize: blockSizeFor(pathWorkOf(subject, proposal)) };
  },

  prepare({ book, proposal, paths: total }) {
    const sampler = new WeightedPaths(subjectOf(book), proposal);
    return (draws, firstPath, paths) => sampler.drawBlock(draws, firstPath, paths, total);
  },

  merge(plan) {
    const { paths, proposal, book } = plan;
    const [losses, logWeights] = ["losses", "weights"].map((part) => allocateFloats(paths, `the ${part} of the paths`));
    return {
      add(part, firstPath) {
        part.losses.forEach((loss, i) => (losses[firstPath + i] = book.sure + loss));
        logWeights.set(part.logWeights, firstPath);
      },
      finish() {
        const replay = { ...replayOf(plan), proposal };
        const result = {
          kind: "weighted",
          losses,
          logWeights,
          strata: proposal.strata,
          ...plan.range,
          replay,
        } as const;
        const diagnostics = diagnose(result, plan);
        return distribution({ ...result, diagnostics, ...warningsOf(result, diagnostics, plan) });
      },
    };
  },
};

/**
 * The loss distribution with its paths put in the far tail, by the two-level importance sampling of Glasserman and Li
 * (2005). It takes every portfolio and copula that {@link simulateLosses} takes, and tunes itself to `target`. Every
 * measure works on the result; those near the target are the precise ones.
 *
 * @throws {@link InputError} for a bad obligor or option, or a target above the largest possible loss.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 50 }, (_, i) => ({ pd: 0.005, ead: 100 / (i + 1), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const losses = importanceSampleLosses({ portfolio, copula, target: { level: 0.9999 }, paths: 20_000, rng: createRng(1) });
 * expectedShortfall(losses, 0.9999);
 * ```
 */
export function importanceSampleLosses(options: ImportanceSampleLossesOptions): ImportanceSampledLosses {
  return simulate(importanceSimulation, options);
}

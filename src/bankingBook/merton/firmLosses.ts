import { allowancesOf, type LossRisks, lossRisksOf } from "../../engine/rareOutcomes/missedOutcomes.js";
import { simulate } from "../../foundation/blocks/runner.js";
import { type Run, type Simulation, SIMULATION_KEYS, startRun } from "../../foundation/blocks/simulation.js";
import { addInto, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkOptional, labelOf } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { distribution, type SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, proportion } from "../../parts/lossMetrics/estimate.js";
import { checkExposure } from "../../parts/severity/checks.js";
import { drawLoss, emptySeverity, largestLoss, setSeverity, type Severity } from "../../parts/severity/severity.js";
import { type AssetStepOptions, type AssetWalk, checkWalk, type ModelledWalk, tuneWalk } from "./assetWalk.js";
import { AssetWalker } from "./assetWalker.js";
import { type MertonPortfolioOptions, obligorsOf } from "./firms.js";

/** The options of {@link simulateFirmLosses}. */
export interface SimulateFirmLossesOptions extends MertonPortfolioOptions, AssetStepOptions {
  /**
   * For first passage: allow for touching the barrier between two dates, by the Brownian bridge. The default is true.
   * Without it the barrier is watched on the dates alone, which understates the PD.
   */
  readonly bridge?: boolean;
}

/** The losses that follow from firms' asset paths. */
export interface FirmLosses {
  /** The distribution of the portfolio's loss. */
  readonly losses: SampledLosses;
  /** For each firm, the share of paths on which it defaulted. */
  readonly defaultRates: Estimate[];
}

interface Draft extends Run, AssetWalk {
  /** The log of each firm's assets over the value at which it defaults. */
  readonly cushion: Float64Array;
  readonly severity: Severity;
  readonly firstPassage: boolean;
  readonly bridge: boolean;
  readonly pd: Float64Array;
  readonly ids: readonly (string | undefined)[];
}

type Plan = Omit<ModelledWalk<Draft>, "ids"> & { readonly risks: LossRisks };

interface Part {
  readonly losses: Float64Array;
  readonly defaults: Int32Array;
}

export const firmLossSimulation: Simulation<SimulateFirmLossesOptions, Plan, Part, FirmLosses, Draft> = {
  plan(options) {
    checkKeys(
      options,
      ["firms", "copula", "horizon", "steps", "defaultAt", "bridge", ...SIMULATION_KEYS],
      "simulateFirmLosses",
    );
    const { firms, defaultAt, bridge = true } = options;
    checkOptional(bridge, "boolean", "bridge");
    const obligors = obligorsOf(options);
    const firstPassage = defaultAt === "first-passage";
    const walk = checkWalk(options, firms, !firstPassage);
    const severity = emptySeverity(firms.length);
    obligors.forEach(({ ead, lgd }, i) => setSeverity(severity, i, checkExposure(ead, String), lgd));
    const cushion = tabulate(firms.length, (i) => {
      const { assetValue, debt, barrier = debt } = firms[i];
      return Math.log(assetValue / (firstPassage ? barrier : debt));
    });
    return {
      ...walk,
      cushion,
      severity,
      firstPassage,
      bridge: bridge && firstPassage,
      ...startRun(options),
      pd: tabulate(firms.length, (i) => obligors[i].pd),
      ids: Array.from(firms, ({ id }) => id),
    };
  },

  tune(draft) {
    const { ids, ...plan } = tuneWalk(draft);
    return { ...plan, risks: lossRisksOf(plan, plan.paths, (i) => labelOf("firms", i, ids[i])) };
  },

  prepare(plan) {
    const { cushion, severity, steps, firstPassage, bridge } = plan;
    const walker = new AssetWalker(plan, bridge ? "always" : firstPassage ? "on dates" : "never");
    const level = walker.levels;
    const start = cushion.map((room) => (firstPassage && room <= 0 ? -Infinity : room));
    return (draws, _, paths) => {
      const [losses, defaults] = [new Float64Array(paths), new Int32Array(level.length)];
      for (let path = 0; path < paths; path++) {
        level.set(start);
        for (let step = 0; step < steps; step++) walker.step(draws);
        for (let i = 0; i < level.length; i++) {
          if (level[i] > 0) continue;
          defaults[i]++;
          losses[path] += drawLoss(severity, i, draws);
        }
      }
      return { losses, defaults };
    };
  },

  merge({ paths, cushion, severity, firstPassage, risks }) {
    const [losses, defaults] = [allocateFloats(paths, "the losses of the paths"), new Float64Array(cushion.length)];
    const maximumLoss = sum(cushion.map((room, i) => (room < Infinity ? largestLoss(severity, i) : 0)));
    const isKnown = (i: number): boolean => cushion[i] === Infinity || (firstPassage && cushion[i] <= 0);
    return {
      add(part, firstPath) {
        losses.set(part.losses, firstPath);
        addInto(defaults, part.defaults);
      },
      finish: () => ({
        losses: distribution({ kind: "sampled", losses, maximumLoss, ...allowancesOf({ losses }, risks) }),
        defaultRates: Array.from(defaults, (count, i) =>
          isKnown(i) ? estimate(count / paths) : proportion(count, paths),
        ),
      }),
    };
  },
};

/**
 * The loss on a portfolio of firms, from correlated paths of their assets. A firm defaults if it ends below its debt
 * or, with `defaultAt: "first-passage"`, when it first touches its barrier. With the bridge each firm has exactly the PD
 * of {@link firstPassagePd} at any step; touches within a step are drawn independently, so joint defaults are slightly
 * too few at long steps. Default at maturity needs only the end of each path, and `steps` makes no difference to it.
 *
 * @throws {@link InputError} for a bad firm, naming its row and id, or a Student t copula.
 * @example
 * ```ts
 * const firms = [140, 180].map((assetValue) => ({ assetValue, debt: 100, volatility: 0.25, drift: 0.05, ead: 20, lgd: 0.6 }));
 * const copula = gaussianCopula({ correlation: 0.3 });
 * simulateFirmLosses({ firms, copula, horizon: 1, defaultAt: "first-passage", paths: 10_000, rng: createRng(1) });
 * ```
 */
export function simulateFirmLosses(options: SimulateFirmLossesOptions): FirmLosses {
  return simulate(firmLossSimulation, options);
}

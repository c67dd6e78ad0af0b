import { simulate } from "../../foundation/blocks/runner.js";
import { type Run, type Simulation, SIMULATION_KEYS, startRun } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayed } from "../../foundation/display/hooks.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkNumber, described, isList, refuse, relisted, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";
import { type AssetStepOptions, type AssetWalk, checkWalk, type ModelledWalk, tuneWalk } from "./assetWalk.js";
import { AssetWalker } from "./assetWalker.js";
import { checkFirms, type FirmAssets } from "./firms.js";

/** The options of {@link simulateAssetPaths}. */
export interface SimulateAssetPathsOptions extends AssetStepOptions {
  /** Paths times firms times dates may be at most 250,000,000. */
  readonly firms: readonly WithOwnFields<FirmAssets>[];
}

/** Asset values, in money. */
export interface AssetPaths {
  /** The dates in years, from 0 to the horizon. */
  readonly times: number[];
  /** How many paths there are. */
  readonly paths: number;
  /** How many firms there are. */
  readonly firms: number;
  /** Path after path, firm after firm, date after date. */
  readonly values: Float64Array;
}

type Draft = Run & AssetWalk & { readonly start: Float64Array };

export const assetPathSimulation: Simulation<
  SimulateAssetPathsOptions,
  ModelledWalk<Draft>,
  Float64Array,
  AssetPaths,
  Draft
> = {
  plan(options) {
    checkKeys(options, ["firms", "copula", "horizon", "steps", ...SIMULATION_KEYS], "simulateAssetPaths");
    const { firms, paths } = options;
    checkFirms(firms, ["assetValue", "volatility", "drift"]);
    const walk = checkWalk(options, firms);
    const size = paths * firms.length * (walk.steps + 1);
    if (size > 2.5e8)
      refuse(
        described("paths times firms times dates", "paths"),
        "at most 250,000,000",
        size,
        "simulateFirmLosses keeps no paths.",
      );
    return { ...walk, start: tabulate(firms.length, (i) => firms[i].assetValue), ...startRun(options) };
  },

  tune: tuneWalk,

  prepare(plan) {
    const { start, steps } = plan;
    const walker = new AssetWalker(plan, "never");
    const { levels } = walker;
    return (draws, _, paths) => {
      const values = new Float64Array(paths * start.length * (steps + 1));
      for (let path = 0; path < paths; path++) {
        const first = path * start.length * (steps + 1);
        for (let i = 0; i < start.length; i++) values[first + i * (steps + 1)] = start[i];
        levels.fill(0);
        for (let step = 1; step <= steps; step++) {
          walker.step(draws);
          for (let i = 0, at = first + step; i < start.length; i++, at += steps + 1)
            values[at] = start[i] * Math.exp(levels[i]);
        }
      }
      return values;
    };
  },

  merge({ paths, start, steps, horizon }) {
    const values = allocateFloats(paths * start.length * (steps + 1), "the asset values");
    const times = Array.from({ length: steps + 1 }, (_, step) => (horizon * step) / steps);
    const line = (): string =>
      `AssetPaths (${formatNumber(paths)} paths, ${formatNumber(start.length)} firms, ${steps} steps)`;
    return {
      add: (part, firstPath) => values.set(part, firstPath * start.length * (steps + 1)),
      finish: () => displayed({ times, paths, firms: start.length, values }, line),
    };
  },
};

/**
 * Correlated geometric Brownian paths of firms' assets. Each step is exact, however long. All the values are kept; for
 * losses alone, {@link simulateFirmLosses} keeps none.
 *
 * @throws {@link InputError} for a bad firm, a Student t copula, or too many values.
 * @example
 * ```ts
 * const firms = [140, 90].map((assetValue) => ({ assetValue, volatility: 0.25, drift: 0.05 }));
 * const copula = gaussianCopula({ correlation: 0.3 });
 * const paths = simulateAssetPaths({ firms, copula, horizon: 1, paths: 100, rng: createRng(1) });
 * assetPath(paths, { path: 0, firm: 1 })[0]; // 90
 * ```
 */
export function simulateAssetPaths(options: SimulateAssetPathsOptions): AssetPaths {
  return simulate(assetPathSimulation, options);
}

/**
 * One firm's values on one path, a value for each of `times`. Both count from 0. It is a view, not a copy.
 *
 * @throws {@link InputError} if there is no such path or firm.
 * @example
 * ```ts
 * assetPath({ times: [0, 1], paths: 1, firms: 2, values: Float64Array.of(5, 6, 7, 8) }, { path: 0, firm: 1 }); // [7, 8]
 * ```
 */
export function assetPath(
  assetPaths: AssetPaths,
  which: { readonly path: number; readonly firm: number },
): Float64Array {
  const values = relisted(assetPaths?.values) as Float64Array | number[];
  if (!isList(values)) refuse("assetPaths", "the result of simulateAssetPaths", assetPaths);
  checkKeys(which, ["path", "firm"], "assetPath");
  const { times, paths, firms } = assetPaths;
  const row =
    checkNumber(which.path, wholeNumber(0, paths - 1), "path") * firms +
    checkNumber(which.firm, wholeNumber(0, firms - 1), "firm");
  const [from, to] = [row * times.length, (row + 1) * times.length];
  return values instanceof Float64Array ? values.subarray(from, to) : Float64Array.from(values.slice(from, to));
}

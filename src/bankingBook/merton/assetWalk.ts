import { blockSizeFor, checkRunOptions, type Run, type SimulationOptions } from "../../foundation/blocks/simulation.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { refuseBorrowers } from "../../parts/copula/borrowers.js";
import { checkAnyCopula, elliptical } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { type FactorModel, factorModel, factorWork } from "../../parts/copula/factorModel.js";
import { TERM } from "../../parts/curves/times.js";
import type { FirmAssets } from "./firms.js";

/** The options of every simulation of asset paths. */
export interface AssetStepOptions extends SimulationOptions {
  /** A Gaussian copula, with rows in the order of `firms`. It correlates the assets' returns. */
  readonly copula: Copula;
  /** In years. */
  readonly horizon: number;
  /** How many equal steps, from 1 to 100,000. The default is one a month. */
  readonly steps?: number;
}

/** Geometric Brownian motions, as the mean and the deviation of each firm's log return over one step. */
export interface AssetWalk {
  readonly copula: Copula;
  readonly horizon: number;
  readonly steps: number;
  readonly growth: Float64Array;
  readonly deviation: Float64Array;
}

/** `firms` must have been validated. With `endOnly`, one exact step stands for them all. */
export function checkWalk(options: AssetStepOptions, firms: readonly FirmAssets[], endOnly = false): AssetWalk {
  checkRunOptions(options);
  const horizon = checkNumber(options.horizon, TERM, "horizon");
  const asked = checkNumber(options.steps ?? Math.ceil(12 * horizon - 1e-9), wholeNumber(1, 100_000), "steps");
  const copula = elliptical(
    checkAnyCopula(options.copula, firms.length, "firms"),
    "Simulating asset paths",
    "gaussianCopula",
  );
  if (copula.kind !== "gaussian") {
    const hint = "For Student's, pass mertonPortfolio(...) to simulateLosses.";
    refuse("copula.kind", '"gaussian", as Brownian returns are normal', copula.kind, hint);
  }
  refuseBorrowers(copula, "asset paths", "List each firm once, or pass mertonPortfolio(...) to simulateLosses.");
  const steps = endOnly ? 1 : asked;
  const step = horizon / steps;
  const growth = tabulate(firms.length, (i) => (firms[i].drift - firms[i].volatility ** 2 / 2) * step);
  return {
    copula,
    horizon,
    steps,
    growth,
    deviation: tabulate(firms.length, (i) => firms[i].volatility * Math.sqrt(step)),
  };
}

/** A walk whose copula has been reduced to factors. */
export type ModelledWalk<Walk> = Omit<Walk, "copula"> & { readonly model: FactorModel };

export function tuneWalk<Walk extends AssetWalk & Run>({ copula, ...walk }: Walk): ModelledWalk<Walk> {
  const model = factorModel(copula, walk.growth.length);
  return { ...walk, model, blockSize: blockSizeFor(walk.steps * (model.size / 2 + factorWork(model))) };
}

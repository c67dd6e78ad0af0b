import { quickHazard } from "../../foundation/numerics/special/normalTable.js";
import { studentCdf } from "../../foundation/numerics/special/student.js";
import type { Draws } from "../../foundation/random/draws.js";
import { drawScale, type FactorModel } from "../../parts/copula/factorModel.js";
import { BorrowerSampler } from "./borrowerSampler.js";
import { nameSampler } from "./customSampler.js";
import type { DefaultSampler } from "./defaultSampler.js";
import { MatrixSampler, suitsMatrixSampler } from "./matrixSampler.js";
import type { ThresholdTable } from "./thresholds.js";

export function createSampler(model: FactorModel, table: ThresholdTable): DefaultSampler {
  if (model.borrower) return new BorrowerSampler(model, table);
  return !model.custom && suitsMatrixSampler(model, table)
    ? new MatrixSampler(model, table)
    : nameSampler(model, table);
}

/** Draws new factors and then the defaults of a period, and returns how many there are. */
export function drawDefaults(sampler: DefaultSampler, degrees: number | undefined, draws: Draws, period = 0): number {
  sampler.batch.next(draws);
  return sampler.drawGiven(draws, drawScale(draws, degrees), period);
}

/** Turns the first `count` latent values into the cumulative hazards at which their names default. */
export function toHazards(latents: Float64Array, count: number, degrees: number | undefined): void {
  const hazard = quickHazard();
  if (degrees === undefined) for (let k = 0; k < count; k++) latents[k] = hazard.at(latents[k]);
  else for (let k = 0; k < count; k++) latents[k] = -Math.log1p(-studentCdf(latents[k], degrees));
}

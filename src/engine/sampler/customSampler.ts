import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { extent, indices, pick, sumAt, where } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { withCheckedPds } from "../../parts/copula/custom/checkConditionalPd.js";
import { type CustomDependence, customPd, customUniform } from "../../parts/copula/custom/conditionalPd.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";
import { type DefaultSampler, ScanningSampler } from "./defaultSampler.js";
import { type FactorBatch, standaloneBatch } from "./factorBatch.js";
import type { GradeIntervals } from "./migrationSampler.js";
import type { ThresholdTable } from "./thresholds.js";

/** Draws defaults under a factor copula: each name gets a uniform, and defaults if that is below its conditional PD. */
export class CustomSampler implements DefaultSampler {
  readonly order: Int32Array;
  readonly defaults: Int32Array;
  readonly batch: FactorBatch;
  readonly thresholds: Float64Array;
  private readonly pds: Float64Array;
  /** For each of the last draw's defaults: its conditional PD, and then its latent value. */
  private readonly uniforms: Float64Array;
  private count = 0;
  private period = 0;

  constructor(
    model: FactorModel,
    private readonly custom: CustomDependence,
    private readonly table: ThresholdTable,
  ) {
    const { rowCount, periods, rows } = table;
    table.fill((this.thresholds = new Float64Array(rowCount * periods)));
    const pds = (this.pds = this.thresholds.map(normalCdf));
    const pdsOf = (name: number): Float64Array => pds.subarray(rows[name] * periods, (rows[name] + 1) * periods);
    withCheckedPds(model, (name) => extent(pdsOf(name).filter((pd) => pd > 0 && pd < 1)));
    this.order = where(model.size, (name) => pdsOf(name).some((pd) => pd > 0));
    [this.defaults, this.uniforms] = [new Int32Array(model.size + 1), new Float64Array(model.size + 1)];
    this.batch = standaloneBatch(model);
  }

  private pdOf(name: number): number {
    return this.pds[this.table.rows[name] * this.table.periods + this.period];
  }

  drawGiven(draws: Draws, _: number, period = 0): number {
    const [{ order, defaults, uniforms, custom }, factors] = [this, this.batch.drivers[this.batch.current]];
    let count = 0;
    this.period = period;
    for (let slot = 0; slot < order.length; slot++) {
      const chance = customPd(custom, order[slot], this.pdOf(order[slot]), factors);
      if (!draws.chance(chance)) continue;
      uniforms[count] = chance;
      defaults[count++] = slot;
    }
    return (this.count = count);
  }

  drawLatents(count: number, draws: Draws): Float64Array {
    const [{ order, defaults, uniforms, custom }, factors] = [this, this.batch.drivers[this.batch.current]];
    for (let k = 0; k < count; k++) {
      const name = order[defaults[k]];
      const uniform = customUniform(custom, name, this.pdOf(name), factors, uniforms[k] * draws.uniform());
      uniforms[k] = normalQuantile(uniform * (1 - 1e-12));
    }
    return uniforms;
  }

  totaller(amounts: Float64Array): () => number {
    const bySlot = pick(amounts, this.order);
    return () => sumAt(bySlot, this.defaults, this.count);
  }
}

/** A sampler for names that each have a latent value of their own. */
export function nameSampler(
  model: FactorModel,
  table: ThresholdTable,
): DefaultSampler & { readonly thresholds: Float64Array } {
  return model.custom ? new CustomSampler(model, model.custom, table) : new ScanningSampler(model, table);
}

/** Draws moves between grades under a factor copula. It has the interface of the kernel's sampler. */
export class CustomMigrationSampler {
  readonly order: Int32Array;
  readonly crossings: Int32Array;
  readonly batch: FactorBatch;
  private readonly pds: Float64Array[];

  constructor(
    model: FactorModel,
    private readonly custom: CustomDependence,
    private readonly kinds: readonly GradeIntervals[],
    private readonly kindOf: Int32Array,
  ) {
    [this.order, this.crossings, this.batch] = [
      indices(model.size),
      new Int32Array(2 * model.size),
      standaloneBatch(model),
    ];
    this.pds = kinds.map(({ thresholds }) => thresholds.map(normalCdf));
  }

  drawGiven(draws: Draws): number {
    const [{ custom, kindOf, crossings }, factors] = [this, this.batch.drivers[this.batch.current]];
    let count = 0;
    for (let name = 0; name < kindOf.length; name++) {
      const [pds, { current }, uniform] = [this.pds[kindOf[name]], this.kinds[kindOf[name]], draws.uniform()];
      let interval = current;
      while (interval < pds.length && uniform < customPd(custom, name, pds[interval], factors)) interval++;
      if (interval === current)
        while (interval > 0 && uniform >= customPd(custom, name, pds[interval - 1], factors)) interval--;
      if (interval === current) continue;
      crossings[2 * count] = name;
      crossings[2 * count++ + 1] = interval;
    }
    return count;
  }
}

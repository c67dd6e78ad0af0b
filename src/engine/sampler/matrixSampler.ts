import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { RoundedProduct } from "../../foundation/kernel/roundedProduct.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { isDense, rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import { pick, sumAt, tabulate, where } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";
import type { DefaultSampler } from "./defaultSampler.js";
import { FactorBatch } from "./factorBatch.js";
import type { ThresholdTable } from "./thresholds.js";

/** With this many products for each name, a normal for each adds little. */
const PRODUCTS_PER_NAME = 100;

/** Whether each name has one driver, and finding the drivers is most of a path's work, as with a large full matrix. */
export function suitsMatrixSampler({ size, drivers, directions }: FactorModel, { periods }: ThresholdTable): boolean {
  const oneDriver = directions.start.every((at, g) => at === g);
  return periods === 1 && oneDriver && size > 0 && isDense(drivers) && drivers.value.length >= PRODUCTS_PER_NAME * size;
}

/**
 * Draws each name's own shock, and compares its latent value with its threshold. Unless something else reads the drivers,
 * they are found only roughly, with a bound on their error, and exactly for the few names that this leaves in doubt. The
 * defaults are the same either way.
 */
export class MatrixSampler implements DefaultSampler {
  readonly order: Int32Array;
  readonly defaults: Int32Array;
  readonly batch: FactorBatch;
  private readonly kernel: SeededKernel<"compareRoughly">;
  // By slot.
  private readonly driver: Int32Array;
  private readonly loading: Float64Array;
  private readonly residual: Float64Array;
  private readonly threshold: Float64Array;
  private readonly shocks: Float64Array;

  private readonly latents: Float64Array;
  /** The kernel's copy of the rough drivers. */
  private readonly rough: { readonly sums: Int32Array; readonly units: Float64Array };
  private product: RoundedProduct | undefined;
  private count = 0;
  private scale = NaN;

  constructor(
    private readonly model: FactorModel,
    table: ThresholdTable,
  ) {
    const { size, group, loading, residual, directions, drivers } = model;
    const thresholds = new Float64Array(table.rowCount);
    table.fill(thresholds);
    const order = (this.order = where(size, (i) => thresholds[table.rows[i]] > -Infinity));
    this.driver = order.map((i) => directions.column[group[i]]);
    this.loading = tabulate(order.length, (slot) => loading[order[slot]] * directions.value[group[order[slot]]]);
    this.residual = pick(residual, order);
    this.threshold = tabulate(order.length, (slot) => thresholds[table.rows[order[slot]]]);
    this.latents = new Float64Array(order.length + 1);

    const memory = new KernelMemory(8 * (drivers.height + 256) * drivers.width);
    this.batch = new FactorBatch(memory, model, false, (factors) =>
      (this.product ??= new RoundedProduct(drivers, this.batch.size)).multiply(factors),
    );
    const [shocks, defaults] = [8, 4].map((bytes) => memory.reserve(bytes * (order.length + 1)));
    const [roughUnits, roughSums] = [8, 4].map((bytes) => memory.reserve(bytes * drivers.height));
    this.kernel = new SeededKernel(memory, ["compareRoughly"], {
      matrixNames: memory.records("MatrixName", order.length, (slot) => ({
        threshold: this.threshold[slot],
        residual: this.residual[slot],
        loading: this.loading[slot],
        driver: this.driver[slot],
      })),
      matrixNameCount: order.length,
      shocks,
      roughSums,
      roughUnits,
    });
    this.batch.attach(this.kernel);
    [this.shocks, this.defaults] = [memory.floats(shocks, order.length), memory.integers(defaults, order.length + 1)];
    this.rough = { sums: memory.integers(roughSums, drivers.height), units: memory.floats(roughUnits, drivers.height) };
  }

  drawGiven(_: Draws, scale: number): number {
    const { batch, shocks, product } = this;
    this.kernel.loops.fillNormals(shocks.byteOffset, shocks.length);
    this.scale = scale;
    return (this.count = batch.deferred && product ? this.compareRoughly(product) : this.compare());
  }

  private compare(): number {
    const { batch, driver, loading, residual, threshold, shocks, defaults, scale } = this;
    const drivers = batch.drivers[batch.current];
    let count = 0;
    for (let slot = 0; slot < shocks.length; slot++)
      if (loading[slot] * drivers[driver[slot]] < threshold[slot] * scale - residual[slot] * shocks[slot])
        defaults[count++] = slot;
    return count;
  }

  private compareRoughly(product: RoundedProduct): number {
    const { batch, driver, loading, residual, threshold, shocks, defaults, scale } = this;
    const { sums, unit, error } = product.productWith(batch.current);
    this.rough.sums.set(sums);
    this.rough.units.set(product.rows.unit);
    const listed = this.kernel.loops.compareRoughly(defaults.byteOffset, scale, unit, error);
    let count = 0;
    for (let k = 0; k < listed; k++) {
      const slot = ~defaults[k];
      if (slot < 0) defaults[count++] = defaults[k];
      else {
        const exact = rowDot(this.model.drivers, driver[slot], batch.factors[batch.current]);
        if (loading[slot] * exact < threshold[slot] * scale - residual[slot] * shocks[slot]) defaults[count++] = slot;
      }
    }
    return count;
  }

  drawLatents(count: number): Float64Array {
    const { batch, driver, loading, residual, shocks, defaults, latents, scale } = this;
    const drivers = batch.drivers[batch.current];
    for (let k = 0; k < count; k++) {
      const slot = defaults[k];
      latents[k] = (loading[slot] * drivers[driver[slot]] + residual[slot] * shocks[slot]) / scale;
    }
    return latents;
  }

  totaller(amounts: Float64Array): () => number {
    const bySlot = pick(amounts, this.order);
    return () => sumAt(bySlot, this.defaults, this.count);
  }
}

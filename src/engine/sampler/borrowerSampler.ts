import { extent, listAt, type Lists, pick, sumAt } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { type FactorModel, pickNames } from "../../parts/copula/factorModel.js";
import { nameSampler } from "./customSampler.js";
import type { DefaultSampler } from "./defaultSampler.js";
import type { FactorBatch } from "./factorBatch.js";
import type { ThresholdTable } from "./thresholds.js";

/**
 * Draws the defaults of rows that share latent values. Each borrower is drawn as one name, against the highest of its
 * rows' thresholds. If those differ, its latent value is then drawn, and decides which of its rows default.
 */
export class BorrowerSampler implements DefaultSampler {
  readonly order: Int32Array;
  readonly defaults: Int32Array;
  readonly batch: FactorBatch;
  private readonly inner: ReturnType<typeof nameSampler>;
  private readonly lists: Lists;
  /** Whether any borrower's rows follow different rows of the table. */
  private readonly nested: boolean;
  private readonly latents: Float64Array;
  private found = 0;
  private count = 0;

  constructor(
    model: FactorModel,
    private readonly table: ThresholdTable,
  ) {
    const { rows, periods, rowCount } = table;
    const lists = (this.lists = rowsByBorrower(model.borrower, rows));
    const firsts = lists.start.subarray(0, -1).map((at) => lists.members[at]);
    // A borrower whose rows differ gets a new row of the table, which like borrowers share.
    const unions = new Map<string, { row: number; sources: number[] }>();
    const ownRows = firsts.map((first, b) => {
      const sources = [...new Set(listAt(lists, b).map((name) => rows[name]))];
      if (sources.length === 1) return rows[first];
      const key = sources.join();
      const union = unions.get(key) ?? { row: rowCount + unions.size, sources };
      unions.set(key, union);
      return union.row;
    });
    let nested = false;
    const fill = (all: Float64Array): void => {
      table.fill(all.subarray(0, rowCount * periods));
      for (const { row, sources } of unions.values()) {
        for (let t = 0; t < periods; t++) {
          const [least, most] = extent(sources.map((source) => all[source * periods + t]));
          all[row * periods + t] = most;
          nested ||= least < most;
        }
      }
    };
    this.inner = nameSampler(pickNames(model, firsts), {
      fill,
      periods,
      rows: ownRows,
      rowCount: rowCount + unions.size,
    });
    [this.order, this.batch, this.nested] = [lists.members, this.inner.batch, nested];
    [this.defaults, this.latents] = [new Int32Array(model.size + 1), new Float64Array(model.size + 1)];
  }

  /** Lists the rows of the borrowers that defaulted, or with their `latents` only the rows that those reach. */
  private spread(latents?: Float64Array, period = -1): number {
    const { inner, defaults } = this;
    const { start, members } = this.lists;
    const { rows, periods } = this.table;
    let count = 0;
    for (let k = 0; k < this.found; k++) {
      const borrower = inner.order[inner.defaults[k]];
      const latent = latents ? latents[k] : 0;
      for (let slot = start[borrower]; slot < start[borrower + 1]; slot++) {
        if (period >= 0 && latent >= inner.thresholds[rows[members[slot]] * periods + period]) continue;
        this.latents[count] = latent;
        defaults[count++] = slot;
      }
    }
    return (this.count = count);
  }

  drawGiven(draws: Draws, scale: number, period = 0): number {
    this.found = this.inner.drawGiven(draws, scale, period);
    return this.nested ? this.spread(this.inner.drawLatents(this.found, draws), period) : this.spread();
  }

  drawLatents(_: number, draws: Draws): Float64Array {
    if (!this.nested) this.spread(this.inner.drawLatents(this.found, draws));
    return this.latents;
  }

  totaller(amounts: Float64Array): () => number {
    const bySlot = pick(amounts, this.order);
    return () => sumAt(bySlot, this.defaults, this.count);
  }
}

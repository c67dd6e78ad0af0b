import { BetaVariates } from "../../foundation/kernel/variates.js";
import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf, type FactorState } from "../../parts/copula/factorModel.js";
import { concentrationOf, drawExposure } from "../../parts/severity/severity.js";
import { insideLgd } from "../../parts/severity/tilt.js";
import { lgdStress, type ModelledBook } from "../book/modelledBook.js";
import type { RowLosses } from "../book/rowLosses.js";
import type { Batch, ConditionalModel } from "../paths/parts.js";
import type { DefaultSampler } from "../sampler/defaultSampler.js";
import { createSampler } from "../sampler/sampler.js";
import { onePeriod } from "../sampler/thresholds.js";

/** Each row defaults or does not. The borrowers in `leftOut` are drawn elsewhere. */
export class DefaultModel implements ConditionalModel {
  readonly batch: Batch;
  private readonly sampler: DefaultSampler;
  private readonly total: (draws: Draws, state: FactorState) => number;
  /** If losses are random: those of the last draw's defaults. */
  private readonly drawn?: Float64Array;
  private readonly fixed: Float64Array;
  private count = 0;

  constructor(book: ModelledBook, leftOut: readonly number[]) {
    const [{ model, severity }, threshold, skipped] = [book, book.threshold.slice(), new Set(leftOut)];
    if (skipped.size > 0)
      threshold.forEach((_, row) => skipped.has(borrowerOf(model, row)) && (threshold[row] = -Infinity));
    this.sampler = createSampler(model, onePeriod(threshold));
    [this.batch, this.fixed] = [this.sampler.batch, severity.fixed];
    if (severity.random.length > 0 || book.downturn) this.drawn = new Float64Array(this.sampler.order.length);
    this.total = this.drawn ? this.randomTotaller(book, this.drawn) : this.sampler.totaller(severity.fixed);
  }

  /** The defaults are gathered first, so that the kernel can draw all their beta LGDs at once. */
  private randomTotaller(book: ModelledBook, losses: Float64Array): DefaultModel["total"] {
    const [{ fixed, random }, { order, defaults }] = [book.severity, this.sampler];
    const [variates, waiting] = [new BetaVariates(order.length), new Int32Array(order.length)];
    const { first, second } = variates;
    const exposures = random.some((parts) => parts?.ead) ? Array.from(order, (row) => random[row]?.ead) : undefined;
    // By slot, so that a default costs one line of the cache: its amount, and its LGD's mean and concentration.
    const laws = new Float64Array(3 * order.length);
    order.forEach((row, slot) => {
      const lgd = random[row]?.lgd;
      laws.set([fixed[row], lgd?.mean ?? 1, lgd ? concentrationOf(lgd) : 0], 3 * slot);
    });
    return (draws, state) => {
      const { count } = this;
      let betas = 0;
      for (let k = 0; k < count; k++) {
        const slot = defaults[k];
        const ead = exposures?.[slot];
        const stress = book.downturn ? lgdStress(book, order[slot], state) : 1;
        const concentration = laws[3 * slot + 2];
        losses[k] = ead ? laws[3 * slot] * drawExposure(draws, ead) : laws[3 * slot];
        if (concentration === 0) losses[k] *= stress;
        else {
          const mean = stress === 1 ? laws[3 * slot + 1] : insideLgd(laws[3 * slot + 1] * stress);
          first[betas] = mean * concentration;
          second[betas] = (1 - mean) * concentration;
          waiting[betas++] = k;
        }
      }
      variates.draw(draws, betas);
      for (let j = 0; j < betas; j++) losses[waiting[j]] *= first[j];
      let total = 0;
      for (let k = 0; k < count; k++) total += losses[k];
      return total;
    };
  }

  drawLoss(draws: Draws, state: FactorState): number {
    this.count = this.sampler.drawGiven(draws, state.scale);
    return this.total(draws, state);
  }

  listLosses(_: FactorState, list: RowLosses): void {
    const [{ order, defaults }, { drawn, fixed, count }] = [this.sampler, this];
    for (let k = 0; k < count; k++) list.add(order[defaults[k]], drawn ? drawn[k] : fixed[order[defaults[k]]]);
  }

  drawRows(draws: Draws, state: FactorState, visit: (row: number) => void): void {
    const { order, defaults } = this.sampler;
    for (let k = 0, count = this.sampler.drawGiven(draws, state.scale); k < count; k++) visit(order[defaults[k]]);
  }
}

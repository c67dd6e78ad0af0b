import { drawScale } from "../../parts/copula/factorModel.js";
import { BetaVariates } from "../../foundation/kernel/variates.js";
import { Draws } from "../../foundation/random/draws.js";
import type { DefaultSampler } from "../../engine/sampler/defaultSampler.js";
import { createSampler } from "../../engine/sampler/sampler.js";
import { onePeriod } from "../../engine/sampler/thresholds.js";
import { concentrationOf, drawExposure } from "../../parts/severity/severity.js";
import { insideLgd } from "../../parts/severity/tilt.js";
import { lgdStress, type ModelledBook } from "./modelledBook.js";

/** What happened on one path: the state of the world, and which rows of the modelled book lost what. */
export class PathRecord {
  readonly names: Int32Array;
  readonly losses: Float64Array;
  count = 0;
  drivers: Float64Array = new Float64Array(0);
  scale = 1;

  constructor(size: number) {
    this.names = new Int32Array(size);
    this.losses = new Float64Array(size);
  }

  start(drivers: Float64Array, scale: number): void {
    this.count = 0;
    this.drivers = drivers;
    this.scale = scale;
  }

  add(name: number, loss: number): void {
    this.names[this.count] = name;
    this.losses[this.count++] = loss;
  }
}

/**
 * Draws path number `path` and returns its loss, less the sure loss. It uses the same draws whether or not it is given
 * a record to fill, so a block can be replayed for its details.
 */
export type PathDrawer = (draws: Draws, path: number, record?: PathRecord) => number;

type Totaller = (count: number, draws: Draws, scale: number, record?: PathRecord) => number;

/** The defaults are gathered first, so that the kernel can draw all their beta LGDs at once. */
function randomTotaller(book: ModelledBook, { order, defaults, batch }: DefaultSampler): Totaller {
  const { fixed, random } = book.severity;
  const [variates, losses, waiting] = [
    new BetaVariates(order.length),
    new Float64Array(order.length),
    new Int32Array(order.length),
  ];
  const { first, second } = variates;
  const exposures = random.some((parts) => parts?.ead) ? Array.from(order, (row) => random[row]?.ead) : undefined;
  // By slot, so that a default costs one line of the cache: its amount, and its LGD's mean and concentration.
  const laws = new Float64Array(3 * order.length);
  order.forEach((row, slot) => {
    const lgd = random[row]?.lgd;
    laws.set([fixed[row], lgd?.mean ?? 1, lgd ? concentrationOf(lgd) : 0], 3 * slot);
  });
  return (count, draws, scale, record) => {
    let betas = 0;
    for (let k = 0; k < count; k++) {
      const slot = defaults[k];
      const ead = exposures?.[slot];
      const stress = book.downturn ? lgdStress(book, order[slot], batch.drivers[batch.current], scale) : 1;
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
    if (record) for (let k = 0; k < count; k++) record.add(order[defaults[k]], losses[k]);
    return total;
  };
}

/** A function that totals the losses of the `count` defaults of a sampler's last draw. */
export function lossTotaller(book: ModelledBook, sampler: DefaultSampler): Totaller {
  const { fixed, random } = book.severity;
  if (random.length > 0 || book.downturn) return randomTotaller(book, sampler);
  const [{ order, defaults }, total] = [sampler, sampler.totaller(fixed)];
  return (count, _, __, record) => {
    if (record) for (let k = 0; k < count; k++) record.add(order[defaults[k]], fixed[order[defaults[k]]]);
    return total();
  };
}

export function plainPaths(book: ModelledBook): PathDrawer {
  const sampler = createSampler(book.model, onePeriod(book.threshold));
  const [{ batch }, { degrees }, total] = [sampler, book.model, lossTotaller(book, sampler)];
  return (draws, _, record) => {
    batch.next(draws);
    const scale = drawScale(draws, degrees);
    record?.start(batch.drivers[batch.current], scale);
    return total(sampler.drawGiven(draws, scale), draws, scale, record);
  };
}

import { toHazards } from "../../../engine/sampler/sampler.js";
import { spreadSort } from "../../../foundation/numerics/sorting/spreadSort.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { quickHazard } from "../../../foundation/numerics/special/normalTable.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { drawExponential, inside } from "../../../foundation/random/variates.js";
import type { DefaultOrder } from "../../contracts/paths/defaultTimes.js";
import { SAME_TIME } from "../tradeBook.js";
import type { History } from "./history.js";

/** A future of a set's observed names that follows their history. */
export class Continuation implements DefaultOrder {
  readonly time: Float64Array;
  readonly order: Int32Array;
  count = 0;
  private readonly unsorted: Int32Array;
  private readonly cohortAt: Int32Array;
  private readonly bins: Int32Array;
  private readonly latents: Float64Array;

  constructor(size: number) {
    [this.time, this.latents] = [new Float64Array(size).fill(Infinity), new Float64Array(size)];
    [this.order, this.unsorted, this.cohortAt, this.bins] = [0, 0, 0, 1].map((more) => new Int32Array(size + more));
  }

  private keepFirst(count: number): void {
    for (; this.count > count; this.count--) this.time[this.order[this.count - 1]] = Infinity;
  }

  /** Takes the past from `path`. */
  start({ defaulted }: History, path: DefaultOrder): void {
    this.keepFirst(0);
    for (const name of defaulted) this.time[(this.order[this.count++] = name)] = path.time[name];
  }

  /**
   * Draws the survivors' defaults up to the thresholds `ends`, given the state whose density `history` last found. They
   * are laid end to end, each in a cell as wide as its hazard still to come, along a unit Poisson process.
   */
  draw(draws: Draws, history: History, scale: number, ends: Float64Array): void {
    const { alive, common, pastHazard, defaulted, now, model } = history;
    const { time, order, unsorted, latents, cohortAt } = this;
    const hazard = quickHazard();
    let [found, gap] = [0, drawExponential(draws)];
    this.keepFirst(defaulted.length);
    for (let c = 0; c < alive.length; c++) {
      const names = alive[c];
      if (names.length === 0) continue;
      const { residual, sharpness } = model.cohorts[c];
      const width = Math.min(1e6, hazard.at((ends[c] * scale - common[c]) * sharpness) - pastHazard[c]);
      let next = 0;
      while (gap < width * (names.length - next)) {
        const skipped = Math.min(Math.floor(gap / width), names.length - next - 1);
        const shock = normalQuantile(inside(-Math.expm1(skipped * width - gap - pastHazard[c])));
        latents[found] = (common[c] + residual * shock) / scale;
        cohortAt[found] = c;
        unsorted[found++] = names[next + skipped];
        next += skipped + 1;
        gap = drawExponential(draws);
      }
      if (width > 0) gap -= width * (names.length - next);
    }
    toHazards(latents, found, model.degrees);
    for (let k = 0; k < found; k++) {
      const { hazards } = model.cohorts[cohortAt[k]];
      time[unsorted[k]] = Math.max(now + SAME_TIME, hazards.inverse(latents[k]));
    }
    spreadSort(unsorted, found, time, order.subarray(defaulted.length), this.bins);
    this.count += found;
  }
}

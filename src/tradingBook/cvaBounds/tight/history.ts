import { quickHazard } from "../../../foundation/numerics/special/normalTable.js";
import { dot } from "../../../foundation/numerics/vectors.js";
import type { DefaultTimes } from "../../contracts/paths/defaultTimes.js";
import { type Cohort, type ObservedModel, SHARPEST, thresholdsBy } from "./observedModel.js";

/** A default gives away its name's latent value. */
interface KnownLatent {
  readonly cohort: Cohort;
  readonly latent: number;
}

/**
 * What is known of a set's observed names at some time, and the density that this gives the state: the coordinates of the
 * factors, followed under Student's copula by the scale S.
 */
export class History {
  /** The names that have defaulted, earliest first, and by cohort those that have not. */
  readonly defaulted: number[] = [];
  readonly alive: (readonly number[])[];
  readonly thresholds: Float64Array;
  readonly knownLatents: KnownLatent[] = [];
  /** Of the last state whose density was found, by cohort: its common term, and its hazard up to now. */
  readonly common: Float64Array;
  readonly pastHazard: Float64Array;
  /** The power of S in the density: its prior's, and one for each known latent value. */
  readonly power: number;

  constructor(
    readonly model: ObservedModel,
    { order, count, time, latent }: DefaultTimes,
    readonly now: number,
  ) {
    const [{ cohorts, cohortOf, degrees = 0 }, pinned] = [model, new Set<number>()];
    for (let k = 0; k < count && time[order[k]] <= now; k++) {
      const cohort = cohorts[cohortOf.get(order[k]) ?? -1] as Cohort | undefined;
      if (!cohort) continue;
      this.defaulted.push(order[k]);
      // Names with no shock of their own on one direction all tell the same thing.
      if (cohort.sharpness === SHARPEST && pinned.size === pinned.add(cohort.direction).size) continue;
      this.knownLatents.push({ cohort, latent: latent[order[k]] });
    }
    this.alive = cohorts.map(({ names }) => names.filter((name) => time[name] > now));
    this.thresholds = thresholdsBy(model, now);
    [this.common, this.pastHazard] = [new Float64Array(cohorts.length), new Float64Array(cohorts.length)];
    this.power = degrees - 1 + this.knownLatents.length;
  }

  scaleOf(state: Float64Array): number {
    return this.model.degrees === undefined ? 1 : state[state.length - 1];
  }

  /** Up to a constant. */
  logDensity(state: Float64Array): number {
    const { cohorts, basis, degrees } = this.model;
    const { alive, common, pastHazard, thresholds } = this;
    const [scale, hazard] = [this.scaleOf(state), quickHazard()];
    if (!(scale > 0)) return -Infinity;
    let total = degrees === undefined ? 0 : this.power * Math.log(scale) - (degrees * scale * scale) / 2;
    for (let j = 0; j < basis.length; j++) total -= (state[j] * state[j]) / 2;
    for (const { cohort, latent } of this.knownLatents)
      total -= ((latent * scale - dot(cohort.row, state)) * cohort.sharpness) ** 2 / 2;
    for (let c = 0; c < cohorts.length; c++) {
      if (alive[c].length === 0) continue;
      common[c] = dot(cohorts[c].row, state);
      pastHazard[c] = hazard.at((thresholds[c] * scale - common[c]) * cohorts[c].sharpness);
      total -= alive[c].length * pastHazard[c];
    }
    return total;
  }
}

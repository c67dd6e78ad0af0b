import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import type { NameCohorts } from "./nameCohorts.js";
import type { PoolState } from "./poolPayoff.js";

/**
 * The rate at which a basket is triggered at one time, and the rate at which it pays. Each name counts by its density
 * of default times the chance that just enough others have gone. Their ratio is the mean payment.
 */
export class TriggerRates {
  triggered = 0;
  paid = 0;
  /** How fast each intercept is rising. */
  private readonly pace: Float64Array;
  /** By the number of defaults so far: its chance, that times the rate of the next default, and that times its amount. */
  private readonly work: Float64Array[];

  constructor(
    private readonly cohorts: NameCohorts,
    private readonly state: PoolState,
    time: number,
    intercept: Float64Array,
  ) {
    this.pace = cohorts.sharpness.map((sharpness, k) => {
      const [hazard, density] = [cohorts.hazards[k], normalDensity(intercept[k] / sharpness)];
      return density > 0 ? (sharpness * hazard.rateAt(time) * Math.exp(-hazard.integral(time))) / density : 0;
    });
    this.work = [0, 1, 2].map(() => new Float64Array(state.cushion + 1));
  }

  /** Adds one value of the factor. `pd` is given survival to the start, whose probability is `survival`. */
  add(weight: number, score: Float64Array, pd: Float64Array, survival: Float64Array): void {
    const [chance, rate, payment] = this.work;
    const { alive, cushion } = this.state;
    for (let j = 0; j <= cushion; j++) chance[j] = rate[j] = payment[j] = 0;
    chance[0] = 1;
    for (let k = 0; k < pd.length; k++) {
      const p = pd[k];
      const density = survival[k] > 0 ? (normalDensity(score[k]) * this.pace[k]) / survival[k] : 0;
      for (let member = 0; member < alive[k]; member++) {
        for (let j = cushion; j >= 0; j--) {
          payment[j] =
            payment[j] * (1 - p) + (j > 0 ? payment[j - 1] * p : 0) + chance[j] * density * this.cohorts.amount[k];
          rate[j] = rate[j] * (1 - p) + (j > 0 ? rate[j - 1] * p : 0) + chance[j] * density;
          chance[j] = chance[j] * (1 - p) + (j > 0 ? chance[j - 1] * p : 0);
        }
      }
    }
    this.triggered += weight * rate[cushion];
    this.paid += weight * payment[cushion];
  }
}

import type { ConditionalPds } from "./conditionalPds.js";
import type { PoolState } from "./layers.js";

/**
 * The rate at which a basket is triggered at one time, and the rate at which it pays. Each name counts by its density
 * of default times the chance that just enough others have gone. Their ratio is the mean payment.
 */
export function triggerRates(
  pds: ConditionalPds,
  amount: Float64Array,
  { alive, cushion }: PoolState,
): { triggered: number; paid: number } {
  const [pd, density] = [0, 1].map(() => new Float64Array(alive.length));
  // By the number of defaults so far: its chance, that times the rate of the next default, and that times its amount.
  const [chance, rate, payment] = [0, 1, 2].map(() => new Float64Array(cushion + 1));
  const { weights } = pds.rule;
  let triggered = 0;
  let paid = 0;
  for (let node = 0; node < weights.length; node++) {
    pds.pdsAt(node, pd);
    pds.densitiesAt(node, density);
    for (let j = 0; j <= cushion; j++) chance[j] = rate[j] = payment[j] = 0;
    chance[0] = 1;
    for (let k = 0; k < pd.length; k++) {
      const p = pd[k];
      for (let member = 0; member < alive[k]; member++) {
        for (let j = cushion; j >= 0; j--) {
          payment[j] = payment[j] * (1 - p) + (j > 0 ? payment[j - 1] * p : 0) + chance[j] * density[k] * amount[k];
          rate[j] = rate[j] * (1 - p) + (j > 0 ? rate[j - 1] * p : 0) + chance[j] * density[k];
          chance[j] = chance[j] * (1 - p) + (j > 0 ? chance[j - 1] * p : 0);
        }
      }
    }
    triggered += weights[node] * rate[cushion];
    paid += weights[node] * payment[cushion];
  }
  return { triggered, paid };
}

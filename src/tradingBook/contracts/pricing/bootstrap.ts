import { Progress, type ProgressOptions } from "../../../foundation/blocks/progress.js";
import { checkLength, checkList, checkNumber, checkNumbers } from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { type DefaultCurve, hazardsOf } from "../../../parts/curves/defaultCurve.js";
import { checkDiscount, type DiscountCurve } from "../../../parts/curves/discountCurve.js";
import { checkTimes, FREQUENCY, MATURITY } from "../../../parts/curves/times.js";
import { checkSpread } from "../terms/constructors.js";
import { Schedule } from "../terms/schedule.js";
import { parSpreadOf } from "../terms/terms.js";
import { impliedHazard, QUOTED_RECOVERY } from "./impliedHazard.js";
import { unitCdsLegs } from "./singleName.js";

/** The options of {@link bootstrapDefaultCurve}. */
export interface BootstrapDefaultCurveOptions extends ProgressOptions {
  /** The maturity of each quote, rising, in years. */
  readonly maturities: Numbers;
  /** The par spread of each, as a fraction: 0.01 is 100 bp. */
  readonly spreads: Numbers;
  /** The recovery that the quotes assume. */
  readonly recovery: number;
  /** A flat, continuously compounded rate, or a curve. */
  readonly discount: number | DiscountCurve;
  /** The default is 4. */
  readonly paymentsPerYear?: number;
}

/**
 * The default curve that reprices CDS quotes, with a constant hazard rate between maturities. Distressed names, whose
 * hazard rates pass 1, are valid. Once default is so nearly certain that later quotes no longer determine the hazard
 * rate, the last one continues.
 *
 * @throws {@link InputError} if no hazard rate of 0 or more reprices a quote. The message gives the spread that can.
 * @example
 * ```ts
 * bootstrapDefaultCurve({ maturities: [3, 5], spreads: [0.006, 0.009], recovery: 0.4, discount: 0.02 }).hazards;
 * // [0.009975, 0.02313]
 * ```
 */
export function bootstrapDefaultCurve(options: BootstrapDefaultCurveOptions): DefaultCurve {
  checkKeys(
    options,
    ["maturities", "spreads", "recovery", "discount", "paymentsPerYear", "onProgress"],
    "bootstrapDefaultCurve",
  );
  const times = checkTimes(checkNumbers(options.maturities, MATURITY, "maturities"), "maturities");
  const spreads = Array.from(checkList(options.spreads, "spreads"), (spread, i) =>
    checkSpread(spread, `spreads[${i}]`),
  );
  checkLength(spreads, times.length, "spreads", "maturities");
  const [recovery, discount] = [
    checkNumber(options.recovery, QUOTED_RECOVERY, "recovery"),
    checkDiscount(options.discount),
  ];
  const paymentsPerYear = checkNumber(options.paymentsPerYear ?? 4, FREQUENCY, "paymentsPerYear");

  const progress = new Progress(times.length, options.onProgress);
  const hazards: number[] = [];
  times.forEach((maturity, i) => {
    const schedule = new Schedule({ maturity, paymentsPerYear }, discount);
    const priceAt = (hazard: number): number =>
      (1 - recovery) *
      parSpreadOf(unitCdsLegs(schedule, hazardsOf({ times: times.slice(0, i + 1), hazards: [...hazards, hazard] })));
    const [quote, field] = [spreads[i], `spreads[${i}] (at maturity ${maturity})`];
    hazards.push(impliedHazard({ quote, priceAt, scale: quote, previous: hazards.at(-1), field }));
    progress.step();
  });
  return progress.finish({ times, hazards });
}

/**
 * Default curves and discount curves.
 *
 * @module curves
 */
export { type DefaultCurve, defaultCurve, flatHazard, hazardCurve, sdaCurve } from "./defaultCurve.js";
export { type DiscountCurve, discountCurve, discountFactor, flatDiscount } from "./discountCurve.js";
export {
  defaultProbability,
  defaultTime,
  hazardRate,
  scaledCurve,
  seasonedCurve,
  survivalProbability,
} from "./queries.js";

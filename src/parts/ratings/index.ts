/**
 * Rating transition matrices, at any horizon and in any scenario, and the values of bonds in each grade.
 *
 * @module ratings
 */
export { bondValues, type BondValuesOptions } from "./bondValues.js";
export { gradeCurve, type GradeCurveOptions, transitionsOver } from "./horizons.js";
export { impliedFactor, type ObservedDefaultRate, type ObservedTransitions } from "./impliedFactor.js";
export {
  conditionalTransitions,
  type ConditionalTransitionsOptions,
  pointInTimeCurve,
  type PointInTimeCurveOptions,
} from "./pointInTime.js";
export { type TransitionMatrix, transitionMatrix, type TransitionMatrixOptions } from "./transitions.js";

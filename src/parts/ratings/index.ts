/**
 * Rating transition matrices, at any horizon, and the values of bonds in each grade.
 *
 * @module ratings
 */
export { bondValues, type BondValuesOptions } from "./bondValues.js";
export { gradeCurve, type GradeCurveOptions, transitionsOver } from "./horizons.js";
export { type TransitionMatrix, transitionMatrix, type TransitionMatrixOptions } from "./transitions.js";

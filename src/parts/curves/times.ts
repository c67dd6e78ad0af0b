import {
  checkNumbers,
  type Field,
  nameOf,
  refuse,
  type Rule,
  wholeNumber,
} from "../../foundation/validation/checks.js";

export const TIME: Rule = { allows: (x) => x >= 0 && x <= 1000, description: "a time from 0 to 1000 years" };
export const TERM: Rule = { allows: (x) => x > 0 && x <= 1000, description: "a time above 0, of at most 1000 years" };
export const MATURITY: Rule = { allows: (x) => x >= 1e-6 && x <= 100, description: "from 0.000001 to 100 years" };
export const FREQUENCY = /* @__PURE__ */ wholeNumber(1, 365);

/** How many payments fall after today, when their dates count back from the maturity. */
export function paymentCount(maturity: number, paymentsPerYear: number): number {
  return Math.max(1, Math.ceil(maturity * paymentsPerYear - 1e-9));
}

/** A validated copy of a curve's times. */
export function checkTimes(input: unknown, field: Field, first = TERM): number[] {
  const times = Array.from(checkNumbers(input, first, field));
  const fall = times.findIndex((time, i) => time <= times[i - 1]);
  if (fall >= 0) refuse(`${nameOf(field)}[${fall}]`, `later than the time before it, ${times[fall - 1]}`, times[fall]);
  return times;
}

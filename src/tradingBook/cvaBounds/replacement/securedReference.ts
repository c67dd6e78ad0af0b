import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { sum } from "../../../foundation/numerics/vectors.js";
import { forwardsOf } from "../../../parts/curves/discountCurve.js";
import type { Csa } from "../../exposure/cube.js";
import { collateralFor } from "../collateral.js";
import type { PricedBook } from "../plan.js";
import { type CloseOutSet, defaultersOf, SAME_TIME, type TradeBook } from "../tradeBook.js";
import { observedNames } from "./observedNames.js";
import { type KnownDefaults, ReplacementValue } from "./replacementValue.js";
import type { SingleReference } from "./singleReference.js";

/** With a steeper name, the value at a margin call is too rough in time for an adaptive rule. */
const STEEPEST = 0.99;

/** Whether {@link securedParts} covers a set of CDS on one name. It has no case for a reference that defaults with a party. */
export function canSolveSecured(book: TradeBook, set: CloseOutSet, loadings: Float64Array): boolean {
  const names = observedNames(book, set);
  return names.length > defaultersOf(book, set).length && names.every((name) => Math.abs(loadings[name]) <= STEEPEST);
}

/** A history in which nobody has defaulted. */
function noDefaults(size: number): KnownDefaults {
  const time = new Float64Array(size).fill(Infinity);
  return { time, latent: time, order: new Int32Array(0), count: 0 };
}

/**
 * For a set of CDS on one name with collateral: the means of the positive and the negative part of V less the
 * collateral, given the defaulter's uniform and time. The reference is still alive, or has defaulted since the last
 * margin call, or had done so before it, and each of those has one value.
 */
export function securedParts(
  book: PricedBook,
  solver: SingleReference,
  csa: Required<Csa>,
  loadings: Float64Array,
): (uniform: number, time: number) => [gain: number, loss: number] {
  const [value, history] = [new ReplacementValue(book, solver.set, loadings), noDefaults(loadings.length)];
  const forwards = forwardsOf(book.market.discount);
  return (uniform, time) => {
    const now = time + SAME_TIME;
    const alive = solver.survivalGiven(normalQuantile(Math.min(uniform, 1 - 2 ** -53)), time);
    const [atStart, atCall, atEnd] = [0, now - csa.marginPeriod, now].map(alive);
    const held = value.collateralAt(history, now, time);
    const outcomes = [
      solver.given(uniform, time).remaining - atEnd * held,
      (atEnd - atCall) * held,
      (atCall - atStart) * collateralFor(csa, 0) * Math.exp(-forwards.integral(now)),
    ];
    return [sum(outcomes.map((x) => Math.max(0, x))), sum(outcomes.map((x) => Math.max(0, -x)))];
  };
}

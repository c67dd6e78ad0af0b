import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { remembered, sum } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import { CERTAIN, type DefaultCurve, hazardsOf } from "../../parts/curves/defaultCurve.js";
import { unitCdsLegs } from "../contracts/pricing/singleName.js";
import type { CreditName } from "../contracts/terms/market.js";
import { Schedule } from "../contracts/terms/schedule.js";
import type { Legs } from "../contracts/terms/terms.js";
import {
  checkQuote,
  excessOver,
  INDEX_KEYS,
  type IndexOptions,
  type IndexQuote,
  QuotedIndex,
  refuseQuote,
} from "./quotes.js";

/** The options of {@link scaleCurvesToIndex}. */
export interface ScaleCurvesToIndexOptions<Name extends CreditName = CreditName> extends IndexOptions, ProgressOptions {
  /** Every living name of the pool, and any others. */
  readonly names: readonly Name[];
  /** The index's own quote. Its premium is paid on the notional of the names that survive. */
  readonly quote: IndexQuote;
}

/** The result of {@link scaleCurvesToIndex}. */
export interface ScaledCurves<Name extends CreditName = CreditName> {
  /** What every hazard rate in the pool was multiplied by. */
  readonly factor: number;
  /** The names that were given, with new curves for those in the pool. */
  readonly names: Name[];
}

/** A larger factor than this would only come from a quote or curves in the wrong units. */
const LARGEST = 2 ** 20;

/**
 * Multiplies the hazard rates of a pool's names by the one factor at which their CDS add up to the index's quote. An
 * index seldom trades at the sum of its names, and its tranches are hedged with the index, so this comes before
 * {@link impliedCorrelations}.
 *
 * @throws {@link InputError} for a name that is missing, or a quote that no factor gives. The message gives the range
 * that can.
 * @example
 * ```ts
 * const names = [0.01, 0.02, 0.03].map((hazard, i) => ({ id: `N${i}`, curve: flatHazard(hazard), recovery: 0.4 }));
 * const pool = names.map(({ id }) => ({ id, notional: 1e6 }));
 * scaleCurvesToIndex({ pool, names, maturity: 5, discount: 0.03, quote: { spread: 0.011 } }).factor; // 0.920
 * ```
 */
export function scaleCurvesToIndex<Name extends CreditName>(
  options: ScaleCurvesToIndexOptions<Name>,
): ScaledCurves<Name> {
  checkKeys(options, ["quote", ...INDEX_KEYS, "onProgress"], "scaleCurvesToIndex", {
    spread: "quote",
    upfront: "quote",
  });
  checkKeysOf(options.quote, ["spread", "upfront"], "quote", { coupon: "spread" });
  const [quote, index] = [checkQuote(options.quote, "quote"), new QuotedIndex(options)];
  const { curves, curveOf, discount } = index.market;
  const terms = index.termsOf({ attachment: 0, detachment: 1, amortizing: true });
  const { names, amounts, notional, writeDown } = terms;
  if (notional === 0) throw fieldError("pool", "pool has no notional left, so a quote says nothing about its curves.");

  const schedule = new Schedule(terms, discount);
  const scaled = ({ times, hazards }: DefaultCurve, factor: number): DefaultCurve => ({
    times: [...times],
    hazards: hazards.map((hazard) => Math.min(CERTAIN, hazard * factor)),
  });
  const legsAt = (factor: number): Legs => {
    const legsOn = remembered((curve) => unitCdsLegs(schedule, hazardsOf(scaled(curves[curve], factor))));
    const unit = Array.from(names, (name) => legsOn(curveOf[name]));
    const protectionLeg = sum(unit.map((legs, i) => amounts[i] * legs.protectionLeg));
    const annuity = sum(unit.map((legs, i) => (amounts[i] + (writeDown?.amounts[i] ?? 0)) * legs.annuity));
    return index.quoted({ protectionLeg, annuity }, notional);
  };
  const progress = new Progress(12, options.onProgress);
  const excess = progress.counting((factor: number) => excessOver(quote, legsAt(factor)));
  let high = 2;
  while (high < LARGEST && excess(high) < 0) high *= 2;
  if (excess(0) > 0 || excess(high) < 0)
    refuseQuote(
      quote,
      "quote",
      [legsAt(0), legsAt(LARGEST)],
      "No multiple of the hazard rates gives a quote outside that.",
    );

  const [factor, members] = [findRoot(excess, 0, high), new Set(names)];
  const result = {
    factor,
    names: Array.from(options.names, (name, i) =>
      members.has(i) ? { ...name, curve: scaled(curves[curveOf[i]], factor) } : name,
    ),
  };
  return displayedAsTable(progress.finish(result), "Curves scaled to the index", () => [
    ["", "Value"],
    ["Names scaled", String(members.size)],
    ["Factor on hazard rates", formatNumber(factor)],
  ]);
}

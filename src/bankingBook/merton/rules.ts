import { checkNumber, NON_NEGATIVE, POSITIVE, type Rule, SIGNED_FRACTION } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";

/** No asset has a volatility of 1,000% a year, so a larger figure is a percentage. */
const VOLATILITY: Rule = { allows: (x) => x > 0 && x <= 10, description: "above 0 and at most 10", fraction: true };

/** What each field of the module allows. */
export const RULES = {
  assetValue: POSITIVE,
  equity: POSITIVE,
  debt: NON_NEGATIVE,
  barrier: NON_NEGATIVE,
  volatility: VOLATILITY,
  equityVolatility: VOLATILITY,
  drift: SIGNED_FRACTION,
  rate: SIGNED_FRACTION,
  horizon: POSITIVE,
};

export type FieldName = keyof typeof RULES;

/** Checks that the options are exactly these fields, and that each is in range. */
export function checkFields<Key extends FieldName>(options: Record<Key, number>, keys: Key[], caller: string): void {
  checkKeys(options, keys, caller);
  for (const key of keys) checkNumber(options[key], RULES[key], key);
}

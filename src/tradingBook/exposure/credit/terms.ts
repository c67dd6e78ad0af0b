import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { tabulate } from "../../../foundation/numerics/vectors.js";
import {
  checkNumber,
  checkOptional,
  described,
  FRACTION,
  isObject,
  MONEY,
  refuse,
} from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { WithOwnFields } from "../../../foundation/validation/types.js";
import { checkCurve, type DefaultCurve, hazardsOf } from "../../../parts/curves/defaultCurve.js";
import { checkDiscount, type DiscountCurve, forwardsOf } from "../../../parts/curves/discountCurve.js";
import { checkCube, type CheckedCube, pathCount, type ValueCube } from "../cube.js";

/** One side of a netting set. A credit name will do: its other fields are ignored. */
export interface Party {
  /** When it defaults. */
  readonly curve: DefaultCurve;
  /** The share of what it owes that is recovered, from 0 to 1. */
  readonly recovery: number;
}

/** The options of {@link cvaRange}, which {@link cva} shares. */
export interface CvaRangeOptions {
  /** The values of one netting set, less any collateral. */
  readonly cube: ValueCube;
  /** Who owes us when the value is above 0. */
  readonly counterparty: WithOwnFields<Party>;
  /** A rate or a curve. The default is a rate of 0. A discounted cube takes none. */
  readonly discount?: number | DiscountCurve;
  /** Called now and then with the fraction done, which rises to exactly 1. */
  readonly onProgress?: (fraction: number) => void;
}

export interface CheckedParty {
  readonly hazards: PiecewiseRate;
  readonly lgd: number;
}

export interface CubeTerms {
  readonly cube: CheckedCube;
  readonly counterparty: CheckedParty;
  /** The discount factor for each date. */
  readonly factors: number[];
  /** The size of the cube and whether it was discounted, for a title. */
  readonly basis: string;
}

export function checkParty(party: Party, field: string): CheckedParty {
  if (!isObject(party)) refuse(field, "an object of { curve, recovery }", party);
  const hazards = hazardsOf(checkCurve(party.curve, `${field}.curve`));
  return { hazards, lgd: 1 - checkNumber(party.recovery, FRACTION, `${field}.recovery`) };
}

export function checkCubeTerms(options: CvaRangeOptions, caller: string, more: readonly string[] = []): CubeTerms {
  checkKeys(options, ["cube", "counterparty", "discount", ...more, "onProgress"], caller);
  checkOptional(options.onProgress, "function", "onProgress");
  const [counterparty, cube] = [checkParty(options.counterparty, "counterparty"), checkCube(options.cube)];
  const { discount } = options;
  if (cube.discounted && discount !== undefined)
    refuse("discount", "left out for a discounted cube, whose values are already in today's money", discount);
  const forwards = forwardsOf(checkDiscount(discount === undefined ? 0 : discount));
  const factors = cube.times.map((time) =>
    checkNumber(
      Math.exp(-forwards.integral(time)),
      MONEY,
      described(`The discount factor at time ${time}`, "discount"),
    ),
  );
  const basis = pathCount(cube) + (cube.discounted || discount !== undefined ? "" : ", with no discounting");
  return { cube, counterparty, factors, basis };
}

/** The probability of default in the step that ends at each date. */
export function stepProbabilities({ hazards }: CheckedParty, times: readonly number[]): Float64Array {
  return tabulate(times.length, (j) => {
    const start = times[j - 1] ?? 0;
    return Math.exp(-hazards.integral(start)) * -Math.expm1(-hazards.over(start, times[j] - start));
  });
}

import { formatNumber } from "../../foundation/display/format.js";
import { displayed } from "../../foundation/display/hooks.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkList,
  checkNumber,
  checkOptional,
  fieldError,
  isList,
  isObject,
  MONEY,
  obeys,
  refuse,
  relisted,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkKeysOf } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { checkTimes } from "../../parts/curves/times.js";

/** The simulated values to us of a trade or a netting set, from any pricing engine. Its paths are equally likely. */
export interface ValueCube {
  /** The dates, in years from today: rising, and above 0. */
  readonly times: Numbers;
  /** `values[path][date]`, in money. Above 0, the counterparty owes us. */
  readonly values: readonly Numbers[];
  /** The value at time 0. */
  readonly today?: number;
  /** True if the values are already in today's money. The default is false. */
  readonly discounted?: boolean;
}

/** A collateral agreement (credit support annex). Amounts are in the money of the values that it secures. */
export interface Csa {
  /** The counterparty posts what the value to us exceeds this by. `Infinity` if it never posts. The default is 0. */
  readonly threshold?: number;
  /** We post what the value to the counterparty exceeds this by. `Infinity` if we never post. The default is `threshold`. */
  readonly ownThreshold?: number;
  /** A call or a return of less than this is not made. The default is 0. */
  readonly minimumTransfer?: number;
  /** Collateral that we hold on top, whatever the value. Below 0, the counterparty holds it. The default is 0. */
  readonly independentAmount?: number;
  /** The margin period of risk, in years: from the last call that is met to the close-out. The default is 0. */
  readonly marginPeriod?: number;
}

export const MAX_CUBE_DATES = 20_000;
export const MAX_CUBE_PATHS = 1_000_000;
/** 800 MB of doubles. */
export const MAX_CUBE_VALUES = 100_000_000;

export const SIGNED_MONEY: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "an amount from -1e50 to 1e50" };
const THRESHOLD: Rule = { ...MONEY, description: "an amount from 0 to 1e50, or Infinity" };

/** A validated copy, with the defaults filled in. */
export function checkCsa(csa: Csa, field = "csa"): Required<Csa> {
  checkKeysOf(csa, ["threshold", "ownThreshold", "minimumTransfer", "independentAmount", "marginPeriod"], field, {
    mta: "minimumTransfer",
    mpor: "marginPeriod",
    initialMargin: "independentAmount",
  });
  // null is refused, not taken for the default: it is what JSON makes of an infinite threshold.
  const { threshold = 0, ownThreshold = threshold, minimumTransfer = 0, independentAmount = 0, marginPeriod = 0 } = csa;
  for (const [key, amount] of Object.entries({ threshold, ownThreshold })) {
    if (amount === Infinity || obeys(amount, THRESHOLD)) continue;
    const hint = amount === null ? "JSON writes Infinity as null; store 1e50 in its place." : "";
    refuse(`${field}.${key}`, THRESHOLD.description, amount, hint);
  }
  checkNumber(minimumTransfer, MONEY, `${field}.minimumTransfer`);
  checkNumber(independentAmount, SIGNED_MONEY, `${field}.independentAmount`);
  if (!(typeof marginPeriod === "number" && marginPeriod >= 0 && marginPeriod <= 1)) {
    const hint = marginPeriod > 1 ? `For ${marginPeriod} calendar days, write ${marginPeriod} / 365.` : "";
    refuse(`${field}.marginPeriod`, "a time from 0 to 1 year", marginPeriod, hint);
  }
  return { threshold, ownThreshold, minimumTransfer, independentAmount, marginPeriod };
}

/** What a margin call at `value` asks us to hold. Below 0, the counterparty is to hold it. */
export function collateralDue(value: number, threshold: number, ownThreshold: number): number {
  return Math.max(0, value - threshold) - Math.max(0, -value - ownThreshold);
}

/** A validated cube. Its paths are the caller's own lists, not copies. */
export interface CheckedCube extends ValueCube {
  readonly times: number[];
  readonly discounted: boolean;
}

/** Whether a value is a cube, or an object of cubes by id. */
function holdsCubes(value: unknown): boolean {
  return (
    isObject(value) &&
    [value, ...Object.values(value as Record<string, unknown>)].some(
      (part) => isObject(part) && "times" in (part as object),
    )
  );
}

export function checkCube(cube: ValueCube, field = "cube"): CheckedCube {
  if (isObject(cube) && cube.times === undefined && Object.values(cube).some(holdsCubes))
    refuse(field, "one cube", cube, "From readCubes, take cubes[id], or add its cubes up with netCubes(cubes).");
  checkKeysOf(cube, ["times", "values", "today", "discounted"], field);
  const times = checkTimes(checkList(relisted(cube.times), `${field}.times`, MAX_CUBE_DATES), `${field}.times`);
  const paths = checkList(cube.values, `${field}.values`, MAX_CUBE_PATHS);
  if (paths.length * times.length > MAX_CUBE_VALUES) {
    const size = `${paths.length} paths and ${times.length} dates`;
    throw fieldError(field, `${field} has ${size}. A cube may hold at most ${MAX_CUBE_VALUES} values.`);
  }
  const values = Array.from(paths, (given, i) => {
    const path = relisted(given) as Numbers;
    if (!isList(path)) refuse(`${field}.values[${i}]`, "a path: a list of one value for each date", path);
    if (path.length !== times.length) checkLength(path, times.length, `${field}.values[${i}]`, `${field}.times`);
    for (let j = 0; j < times.length; j++) {
      if (obeys(path[j], SIGNED_MONEY)) continue;
      refuse(`${field}.values[${i}][${j}] (path ${i}, time ${times[j]})`, SIGNED_MONEY.description, path[j]);
    }
    return path;
  });
  const { today, discounted = false } = cube;
  if (today !== undefined) checkNumber(today, SIGNED_MONEY, `${field}.today`);
  checkOptional(discounted, "boolean", `${field}.discounted`);
  return { times, values, today, discounted };
}

/** Times this close, about a thirtieth of a second, are one date. */
export const SAME_DATE = 1e-9;

/** Every path's value at one date. */
export function valuesAt({ values }: ValueCube, date: number): Float64Array {
  return tabulate(values.length, (i) => values[i][date]);
}

/** "1,000 paths", for a title or a note. */
export function pathCount({ values }: ValueCube): string {
  return `${formatNumber(values.length)} ${values.length === 1 ? "path" : "paths"}`;
}

/** A cube to return. It logs as its size, not as its values. */
export function newCube({ times, values, today, discounted }: CheckedCube): ValueCube {
  const cube = { times, values, ...(today !== undefined && { today }), ...(discounted && { discounted }) };
  return displayed(cube, () => `Value cube (${pathCount(cube)}, to year ${formatNumber(times[times.length - 1], 4)})`);
}

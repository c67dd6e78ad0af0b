import { checkList, checkNumber, refuse, type Rule } from "../../../foundation/validation/checks.js";
import { checkKeysOf } from "../../../foundation/validation/keys.js";
import type { PremiumSchedule } from "./contract.js";

/** As for a maturity. */
const SHORTEST = 1e-6;

function years(least: number, most: number, why = ""): Rule {
  return { allows: (x) => x >= least && x <= most, description: `from ${least} to ${most} years${why}` };
}

/** A validated copy, with every default filled in. */
export function checkSchedule(schedule: PremiumSchedule, maturity: number): PremiumSchedule {
  checkKeysOf(schedule, ["periods", "start", "extraAccrual"], "schedule");
  const { start = 0, extraAccrual = 0 } = schedule;
  checkNumber(start, years(-100, 0), "schedule.start");
  checkNumber(extraAccrual, years(0, 0.1), "schedule.extraAccrual");
  let opening = start;
  const periods = Array.from(checkList(schedule.periods, "schedule.periods", 36_500), (period, j) => {
    const field = `schedule.periods[${j}]`;
    checkKeysOf(period, ["end", "accrual", "payment"], field);
    const { end, accrual, payment = end } = period;
    const rising = years(Math.max(0, opening) + SHORTEST, maturity, ": after the period before, and by the maturity");
    checkNumber(end, rising, `${field}.end`);
    // No day count comes near this, but a count of days would pass it.
    checkNumber(accrual, years(0, 2 * (end - opening) + 0.01), `${field}.accrual`);
    checkNumber(payment, years(end, end + 1), `${field}.payment`);
    opening = end;
    return { end, accrual, payment };
  });
  if (opening !== maturity) refuse(`schedule.periods[${periods.length - 1}].end`, `the maturity, ${maturity}`, opening);
  return { periods, start, extraAccrual };
}

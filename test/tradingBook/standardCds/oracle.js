// The ISDA standard model by plain sums, on flat rates. It shares only the list of periods with the library.
import { cdsPeriods } from "obligor";
import { simpson, total } from "../../support.js";

export const daysAfter = (date, days) => new Date(Date.parse(date) + days * 864e5).toISOString().slice(0, 10);
export const yearsBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 864e5 / 365;

/** For a notional of 1 and a name alive at `now`: today's value to the buyer of the flows after then, and what is owed. */
export function remainingOf({ tradeDate, maturity, coupon, recovery, discount }, hazard) {
  const periods = cdsPeriods({ tradeDate, maturity }).map(({ start, end, payment, days }) => {
    const [from, to, paid] = [daysAfter(start, -1), end, payment].map((date) => yearsBetween(tradeDate, date));
    return { from, to, paid, days, owedAt: (time) => (coupon * (365 * (time - from) + 0.5)) / 360 };
  });
  const at = (now) => {
    const left = periods.filter(({ to }) => to > now);
    const alive = (time) => Math.exp(-hazard * (time - now));
    const values = left.map(({ from, to, paid, days, owedAt }) => {
      const onDefault = (time) => hazard * alive(time) * Math.exp(-discount * time) * (1 - recovery - owedAt(time));
      const premium = ((coupon * days) / 360) * alive(to) * Math.exp(-discount * paid);
      return simpson(onDefault, Math.max(now, from), to, 40) - premium;
    });
    return { value: total(values), owed: left[0].owedAt(now) * Math.exp(-discount * now) };
  };
  return { periods, at };
}

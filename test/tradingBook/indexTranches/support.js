import { flatHazard, hazardCurve } from "obligor";
import { frozen, range, total } from "../../support.js";

export { indexWorkload } from "../../../bench/workloads.js";

export const notionalOf = ({ pool, attachment, detachment }) =>
  (detachment - attachment) * total(pool.map(({ notional }) => notional));

export function likePool(hazard, size = 125) {
  const names = range(size, (i) => ({ id: `N${i}`, curve: flatHazard(hazard), recovery: 0.4 }));
  return { names, pool: names.map(({ id }) => ({ id, notional: 1e6 })) };
}

/** Eight names that differ in curve, notional and recovery. The last is distressed. */
export const unlike = frozen({
  names: range(8, (i) => ({
    id: `N${i}`,
    curve: hazardCurve({ times: [1.1, 3], hazards: i === 7 ? [1.5, 0.4] : [0.01 + 0.01 * i, 0.09 - 0.01 * i] }),
    recovery: 0.15 + 0.08 * i,
  })),
  pool: range(8, (i) => ({ id: `N${i}`, notional: 100 + 37.3 * i })),
});

export const DATES = { valuationDate: "2026-08-12", maturity: "2031-06-20" };

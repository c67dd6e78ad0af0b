// Histories drawn from known parameters, to see how often a fit's intervals hold them.
import { mertonValues, vasicekQuantile } from "obligor";
import { range } from "./books.js";

/** The options of `fitAssetCorrelation`, for equal periods or for a list of `obligors`. */
export function defaultHistory({ periods, size, obligors = range(periods, () => size), pd, correlation }, rng) {
  const defaults = obligors.map((count) => {
    const rate = vasicekQuantile(rng.uniform(), { pd, correlation });
    let defaulted = 0;
    for (let i = 0; i < count; i++) if (rng.uniform() < rate) defaulted++;
    return defaulted;
  });
  return { obligors, defaults };
}

/** The options of `fitMerton`, for assets that start at 100. */
export function equityHistory({ dates, step, debt, volatility, drift }, rng) {
  const market = { debt, rate: 0.02, horizon: 1 };
  let assetValue = 100;
  const equity = range(dates, () => {
    const { equityValue } = mertonValues({ ...market, assetValue, volatility });
    assetValue *= Math.exp((drift - volatility ** 2 / 2) * step + volatility * Math.sqrt(step) * rng.normal());
    return equityValue;
  });
  return { equity, ...market, step };
}

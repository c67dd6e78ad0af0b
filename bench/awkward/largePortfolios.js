// Awkward portfolios of some hundreds of rows on one factor, which the exact engine can still solve. Past 256 rows,
// contributions are summed in another way.
import { check as checkPortfolio } from "./portfolios.js";

export function check(seed, tally) {
  return checkPortfolio(seed, tally, { sizes: [80, 300, 300], features: ["none"], forms: ["one factor"] });
}

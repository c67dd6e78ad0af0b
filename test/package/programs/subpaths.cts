// A CommonJS package that exports what it infers, and imports by subpath alone.
import { gaussianCopula } from "obligor/copula";
import { simulateLosses } from "obligor/portfolio";
import { createRng } from "obligor/random";

export const copula = gaussianCopula({ correlation: 0.2 });
export const losses = simulateLosses({
  portfolio: [{ pd: 0.01, ead: 1, lgd: 1 }],
  copula,
  paths: 10,
  rng: createRng(1),
});

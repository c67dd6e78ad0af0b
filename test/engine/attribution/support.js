import { range } from "../../support.js";

/** Stands in for `BatchSums`. For each row and figure it keeps the totals over the tail, the window and their curvature. */
export function tally(size) {
  const totals = range(size, () => range(3, () => [0, 0, 0]));
  const add = (row, figure, tail, window, _, curvature = 0) =>
    [tail, window, curvature].forEach((part, j) => (totals[row][figure][j] += part));
  return { totals, add };
}

export const slopeOf = (f, x) => (f(x * (1 + 1e-4)) - f(x * (1 - 1e-4))) / (2e-4 * x);

// The share of the fits' 95% intervals that hold the truth: node bench/fitCoverage.js [histories]
import { createRng, fitAssetCorrelation, fitMerton } from "obligor";
import { range } from "../docs/examples/books.js";
import { defaultHistory, equityHistory } from "../docs/examples/histories.js";

const histories = Number(process.argv[2] ?? 400);
const rng = createRng(1);

function report(truth, fits, keys) {
  const holds = (key) =>
    fits.filter(({ [key]: { interval } }) => interval[0] <= truth[key] && truth[key] <= interval[1]);
  const shares = keys.map((key) => `${key} ${((100 * holds(key).length) / fits.length).toFixed(1)}%`);
  console.log(JSON.stringify(truth), `${fits.length} fits:`, shares.join(", "));
}

for (const [periods, size, pd, correlation] of [
  [2, 1000, 0.05, 0.1],
  [3, 5000, 0.02, 0.2],
  [5, 500, 0.02, 0.12],
  [5, 500, 0.02, 0],
  [10, 300, 0.002, 0.2],
  [10, 100, 0.1, 0.5],
  [20, 500, 0.01, 0.005],
  [20, 500, 0.05, 0.1],
]) {
  const truth = { periods, size, pd, correlation };
  // A history with no defaults is refused, and has no interval.
  const drawn = range(histories, () => defaultHistory(truth, rng)).filter(({ defaults }) => defaults.some(Boolean));
  report(truth, drawn.map(fitAssetCorrelation), ["pd", "correlation"]);
}

for (const [dates, step, debt] of [
  [5, 1 / 52, 50],
  [13, 1 / 12, 80],
  [253, 1 / 252, 70],
  [253, 1 / 252, 120],
]) {
  for (const method of ["likelihood", "iterative"]) {
    const truth = { method, dates, debt, step, volatility: 0.25, drift: 0.05 };
    const fits = range(histories, () => fitMerton({ ...equityHistory(truth, rng), method }));
    report(truth, fits, ["volatility", "drift"]);
  }
}

const withLarge = (small, large) => [...range(small, () => 100), ...range(large, () => 100_000)];
const rising = (periods, first, last) =>
  range(periods, (t) => Math.round(first * (last / first) ** (t / (periods - 1))));

for (const [obligors, pd, correlation] of [
  [withLarge(4, 1), 0.02, 0.1],
  [withLarge(4, 1), 0.02, 0.01],
  [withLarge(2, 1), 0.05, 0.4],
  [withLarge(29, 1), 0.02, 0.02],
  [withLarge(3, 2), 0.02, 0.1],
  [withLarge(8, 2), 0.02, 0.003],
  [rising(5, 10, 100_000), 0.02, 0.03],
  [rising(12, 20, 50_000), 0.01, 0.25],
]) {
  const own = createRng(1);
  const drawn = range(histories, () => defaultHistory({ obligors, pd, correlation }, own));
  const fits = drawn.filter(({ defaults }) => defaults.some(Boolean)).map(fitAssetCorrelation);
  report({ obligors, pd, correlation }, fits, ["pd", "correlation"]);
}

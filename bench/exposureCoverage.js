// The share of 95% intervals from a cube that hold the truth: node bench/exposureCoverage.js [cubes]
import { applyCollateral, createRng, cva, exposureMeasures, flatHazard } from "obligor";
import { range } from "../docs/examples/books.js";
import { brownianCube } from "../docs/examples/cubes.js";
import { printTable } from "../docs/examples/markdown.js";
import { density, normalCdf, normalQuantile } from "./coverage/normal.js";

const count = Number(process.argv[2] ?? 1000);
const [rng, times, hazard, marginPeriod] = [createRng(1), range(10, (j) => (j + 1) / 2), 0.02, 0.04];
const counterparty = { curve: flatHazard(hazard), recovery: 0 };
const pdBy = (time) => -Math.expm1(-hazard * time);

const normalExposure = (mean, sd) => mean * normalCdf(mean / sd) + sd * density(mean / sd);
const lognormalExposure = (mean, sd) =>
  Math.exp(0.4 * mean + 0.08 * sd * sd) * normalCdf(mean / sd + 0.4 * sd) - normalCdf(mean / sd);

/** Each value as a function of a Brownian motion, its EE given that motion's law, and its EE at year 5 with collateral. */
const VALUES = {
  Normal: [(w) => w, normalExposure, normalExposure(0, Math.sqrt(marginPeriod))],
  "Normal, far below 0": [
    (w) => w - 4,
    (mean, sd) => normalExposure(mean - 4, sd),
    normalExposure(0, Math.sqrt(marginPeriod)),
  ],
  Lognormal: [
    (w) => Math.expm1(0.4 * w),
    lognormalExposure,
    Math.exp(0.08 * (5 - marginPeriod)) * lognormalExposure(0, Math.sqrt(marginPeriod)),
  ],
};

function trueCva(exposureOf, wrongWay, steps = 20_000) {
  const parts = times.flatMap((time) => {
    const [from, width] = [pdBy(time - 0.5), (pdBy(time) - pdBy(time - 0.5)) / steps];
    const sd = Math.sqrt(time * (1 - wrongWay ** 2));
    return range(
      steps,
      (k) => width * exposureOf(-wrongWay * normalQuantile(from + (k + 0.5) * width) * Math.sqrt(time), sd),
    );
  });
  return parts.reduce((a, b) => a + b);
}

const rows = Object.entries(VALUES).flatMap(([name, [valueAt, exposureOf, collateralised]]) =>
  [50, 500].map((paths) => {
    const cubes = range(count, () => brownianCube({ paths, times, valueAt }, rng));
    const share = (truth, figureOf) => {
      const held = cubes.map(figureOf).filter(({ interval }) => interval[0] <= truth && truth <= interval[1]);
      return `${((100 * held.length) / count).toFixed(1)}%`;
    };
    const lastEe = (cube) => exposureMeasures({ cube }).expected.at(-1);
    return [
      name,
      paths,
      share(exposureOf(0, Math.sqrt(5)), lastEe),
      share(collateralised, (cube) => lastEe(applyCollateral({ cube, csa: { marginPeriod }, rng }))),
      ...[-0.5, 0, 0.5, 0.9].map((wrongWay) =>
        share(trueCva(exposureOf, wrongWay), (cube) => cva({ cube, counterparty, wrongWay }).cva),
      ),
    ];
  }),
);
printTable(["Value", "Paths", "EE", "EE with collateral", "CVA at -0.5", "At 0", "At 0.5", "At 0.9"], rows);

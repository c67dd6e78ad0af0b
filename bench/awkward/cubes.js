// Awkward cubes of values, against plain sums and against bounds.
import { applyCollateral, createRng, cva, cvaRange, defaultCurve, exposureMeasures, netCubes } from "obligor";
import { range } from "../../docs/examples/books.js";
import { awkwardAmounts } from "./books.js";
import { total } from "./enumeration.js";
import { startJudgedCase } from "./judging.js";

/** The faults that one seeded case shows. */
export function check(seed) {
  const study = startJudgedCase(seed);
  const { oneOf, uniform, near, within, attempt } = study;
  let reached = 0;
  const times = range(oneOf(1, 2, 7), () => (reached += oneOf(1 / 365, 0.25, 5)));
  const signs = oneOf([1], [-1], [1, -1], [0, 0, 0, 1]);
  const values = awkwardAmounts(study, oneOf(2, 5, 60)).map((amount) =>
    times.map(() => amount * oneOf(...signs) * oneOf(1, uniform())),
  );
  const [cube, hazard, recovery, discount] = [
    { times, values },
    oneOf(0, 1e-9, 0.02, 4),
    oneOf(0, 0.4, 0.99),
    oneOf(0, -0.01, 0.1),
  ];
  const counterparty = { curve: defaultCurve({ times: [1], cumulative: [-Math.expm1(-hazard)] }), recovery };
  const expected = times.map((_, j) => total(values.map((path) => Math.max(0, path[j]))) / values.length);
  const weights = times.map(
    (to, j, _, from = times[j - 1] ?? 0) =>
      -(1 - recovery) * Math.exp(-hazard * from - discount * to) * Math.expm1(-hazard * (to - from)),
  );
  const truth = total(weights.map((weight, j) => weight * expected[j]));
  const slack = 1e-6 * truth + 1e-14 * Math.max(...expected);

  attempt("exposureMeasures", () => {
    exposureMeasures({ cube }).expected.forEach(({ value }, j) =>
      near(`Expected exposure ${j}`, value, expected[j], 1e-9 * expected[j]),
    );
    const opposite = { times, values: values.map((path) => path.map((x) => -x)) };
    near("A cube net of its opposite", exposureMeasures({ cube: netCubes([cube, opposite]) }).expected[0].value, 0, 0);
  });
  attempt("cva", () => {
    near("CVA", cva({ cube, counterparty, discount }).cva.value, truth, slack);
    const { least, independent, greatest } = cvaRange({ cube, counterparty, discount });
    near("The independent CVA of the range", independent, truth, slack);
    const wrongWay = oneOf(-1, -0.5, 0.3, 0.999, 1);
    for (const value of [truth, cva({ cube, counterparty, discount, wrongWay }).cva.value])
      within(
        `CVA, alone or at a wrong-way correlation of ${wrongWay},`,
        value,
        least,
        greatest,
        slack + 1e-6 * greatest,
      );
  });
  attempt("applyCollateral", () => {
    const threshold = oneOf(0, Math.abs(values[0][0]));
    const held = applyCollateral({ cube, csa: { threshold }, rng: createRng(seed) });
    values.forEach((path, i) =>
      path.forEach((x, j) =>
        near(
          `The collateralised value [${i}][${j}]`,
          held.values[i][j],
          Math.max(-threshold, Math.min(threshold, x)),
          1e-12 * Math.max(...path.map(Math.abs)),
        ),
      ),
    );
  });
  return study.faults;
}

import { createRng } from "obligor";
import { applyCollateral, exposureMeasures } from "obligor/exposure";
import { expect, test } from "vitest";
import { coverage, expectRefusal, expectWithinError, frozen, range, spreadOverError } from "../../support.js";
import { brownianCube, positivePart } from "./support.js";

const path = frozen({ times: [1, 2, 3, 4, 5], values: [[4, 25, 27, -30, 1]], today: 12 });

test.each([
  [{}, [0, 0, 0, 0, 0], 0],
  [{ threshold: 10 }, [4, 10, 10, -10, 1], 10],
  [{ threshold: 10, ownThreshold: Infinity }, [4, 10, 10, -30, 1], 10],
  [{ threshold: Infinity, independentAmount: 3 }, [1, 22, 24, -33, -2], 9],
  [{ independentAmount: -3 }, [3, 3, 3, 3, 3], 3],
  [{ minimumTransfer: 9 }, [-8, 0, 2, 0, 0], 0],
  [{ minimumTransfer: 15 }, [4, 0, 2, 0, 0], 12],
  [{ marginPeriod: 1 }, [-8, 21, 2, -57, 31], 0],
  [{ marginPeriod: 1, minimumTransfer: 9 }, [-8, 13, 2, -55, 31], 0],
  [{ marginPeriod: 0.5 }, [-4, 10.5, 1, -28.5, 15.5], 0],
])("under %j, one path is left with %j", (csa, left, today) => {
  expect(applyCollateral({ cube: path, csa, rng: createRng(1) })).toEqual({ times: path.times, values: [left], today });
});

function expectedAfter(shape, csa) {
  const rng = createRng(1);
  const cube = brownianCube({ paths: 10_000, ...shape }, rng);
  return exposureMeasures({ cube: applyCollateral({ cube, csa, rng }) }).expected;
}

// The second figure is an integral over the value at the last call, by quadrature.
test.each([
  [0, 0.797885],
  [5, 2.207007],
])("a Brownian value with a threshold of %d has an EE of %d", (threshold, expected) => {
  const shape = { times: [0.5, 1, 1.75, 2], valueAt: (w) => 10 * w };
  expectWithinError(expectedAfter(shape, { threshold, marginPeriod: 0.04 })[3], expected, 0.035);
});

test("a drift counts once, and the margin period may span uneven steps or reach back to today", () => {
  const times = [0.01, 0.02, 0.5, 0.51, 0.53, 0.56, 0.7, 3];
  expectedAfter({ times, valueAt: (w, time) => 7 + w + 3 * time }, { marginPeriod: 0.1 }).forEach((figure, j) => {
    const lag = Math.min(0.1, times[j]);
    expectWithinError(figure, positivePart(3 * lag, Math.sqrt(lag)), 0.003);
  });
});

test("the variance is local: a lognormal value moves most where it is high", () => {
  const shape = { times: [1.75, 2], valueAt: (w, time) => Math.exp(0.6 * w - 0.18 * time) };
  // An option at the money, over the margin period. One variance for all paths would give 40% more.
  expectWithinError(expectedAfter(shape, { marginPeriod: 0.04 })[1], 0.047844, 0.0015);
});

test("a cash flow adds no noise, a path that has ended stays at 0, and a cube need not know today's value", () => {
  const cube = { times: [1, 2, 3], values: range(30, (i) => [i, 0, 0]) };
  const { values } = applyCollateral({ cube, csa: { marginPeriod: 0.1 }, rng: createRng(1) });
  values.forEach(([, paid, after], i) => expect([paid, after]).toEqual([expect.closeTo(-0.1 * i, 12), 0]));
});

test("the errors after a bridge are honest, though its variance is measured from the same paths", () => {
  const rng = createRng(1);
  const figures = range(500, () => {
    const cube = applyCollateral({
      cube: brownianCube({ paths: 100, times: [0.5, 1] }, rng),
      csa: { marginPeriod: 0.04 },
      rng,
    });
    return exposureMeasures({ cube }).expected[1];
  });
  expect(coverage(figures, positivePart(0, 0.2))).toBeGreaterThan(0.925);
  expect(Math.abs(spreadOverError(figures) - 1)).toBeLessThan(0.1);
});

test.each([
  [{ marginPeriod: 10 }, "For 10 calendar days, write 10 / 365"],
  [{ marginPeriod: 0.04 }, "rng must be an Rng"],
  [{ threshold: -1 }, "csa.threshold must be"],
  [{ ownThreshold: null }, "JSON writes Infinity as null"],
  [{ minimumTransfer: NaN }, "csa.minimumTransfer"],
  [{ mta: 5 }, 'Did you mean "minimumTransfer"?'],
])("the agreement %j is refused", (csa, message) => {
  expectRefusal(() => applyCollateral({ cube: path, csa }), message);
});

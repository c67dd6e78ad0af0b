import { createRng, expectedLoss, flatHazard, gaussianCopula, hazardCurve, simulateSeasonedDefaults } from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectRefusal, expectWithinError, range } from "../../support.js";

// At an age of 1, the hazard of prepayment is 0.6.
const loans = range(20, () => ({
  curve: flatHazard(0.2),
  prepayment: hazardCurve({ times: [1, 9], hazards: [5, 0.6] }),
  age: 1,
  ead: 1,
  lgd: 1,
}));
const run = (options) =>
  simulateSeasonedDefaults({
    loans,
    copula: gaussianCopula({ correlation: 0.2 }),
    periods: 3,
    periodLength: 1,
    paths: 20_000,
    rng: createRng(1),
    ...options,
  });
const ended = (years) => -Math.expm1(-0.8 * years);

test.each([{}, { persistence: 0.7 }, { dependence: "default-time" }, { periods: 36, periodLength: 1 / 12 }])(
  "two hazards share the loans that end, whatever the period: %j",
  (options) => {
    const [prepaid, result] = [new Float64Array(20_000), run(options)];
    const watched = run({
      ...options,
      onPath(defaults, path, prepayments) {
        if (new Set([...defaults, ...prepayments].map(({ loan }) => loan)).size < defaults.length + prepayments.length)
          throw new Error("A loan ended twice.");
        prepaid[path] = prepayments.filter(({ period }) => period * (options.periodLength ?? 1) < 2.01).length / 20;
      },
    });
    expectClose(result.curveDefaultRate.at(-1), ended(3) / 4, 1e-12);
    expectWithinError(result.cumulativeDefaultRate.at(-1), ended(3) / 4, 0.0012);
    expectWithinError(expectedLoss(prepaid), (3 * ended(2)) / 4, 0.0012);
    expect(watched.losses.losses).toEqual(result.losses.losses);
  },
);

test("a field of that name that is not a curve is not read, and a note says so", () => {
  const { losses, curveDefaultRate } = run({ loans: [{ ...loans[0], id: "A", prepayment: 0.06 }], paths: 1000 });
  expect(losses.notes[0]).toMatch('loans[0].prepayment (id "A") was not read');
  expectClose(curveDefaultRate[2], -Math.expm1(-0.6), 1e-12);
});

test.each([NaN, Infinity, -Infinity])("a prepayment of %d is refused", (prepayment) => {
  expectRefusal(() => run({ loans: [{ ...loans[0], prepayment }] }), "loans[0].prepayment must be a curve");
});

test.each([{ collateral: 5000 }, { guarantor: "Parent" }, { cpr: NaN }])("a loan with %o gets a note", (field) => {
  const { losses } = run({ loans: [loans[0], { ...loans[0], prepayment: undefined, ...field }], paths: 1000 });
  expect(losses.notes[0]).toMatch(new RegExp(`loans\\[1\\].*${Object.keys(field)[0]}`));
});

test("a large, safe loan that the paths are too few for is named", () => {
  const giant = { id: "Giant", curve: flatHazard(1e-5), ead: [5000, 4000, 3000], lgd: 1 };
  expect(String(run({ loans: [...loans, giant] }))).toMatch('Note: loans[20] (id "Giant") can lose about 4,000');
});

import {
  createRng,
  defaultCurve,
  expectedCreditLoss,
  expectedLoss,
  flatHazard,
  gaussianCopula,
  gradeCurve,
  hazardCurve,
  hazardRate,
  pointInTimeCurve,
  sdaCurve,
  simulateSeasonedDefaults,
  transitionMatrix,
} from "obligor";
import { toRows } from "obligor/csv";
import { plotExpectedCreditLoss, renderSvg } from "obligor/plot";
import { expect, test } from "vitest";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { published } from "../../parts/ratings/published.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, total } from "../../support.js";

const transitions = transitionMatrix(published("belkin-average"));
const scenarios = [
  { name: "Base", weight: 0.5, factors: [0, 0] },
  { name: "Down", weight: 0.3, factors: [-1.5, -1, -0.5] },
  { name: "Up", weight: 0.2, factors: [1, 0.5] },
];
const loan = { id: "A", grade: "BB", ead: range(60, (m) => 1e6 * (1 - m / 60)), lgd: 0.45, effectiveRate: 0.06 };
const book = frozen({ loans: [loan], periods: 60, transitions, correlation: 0.1, scenarios });
const of = (loans, more) => expectedCreditLoss({ ...book, loans: loans.map((own) => ({ ...loan, ...own })), ...more });
const plain = { lgd: 1, effectiveRate: 0 };

test("IFRS 9's Illustrative Example 8", () => {
  const loans = [{ curve: defaultCurve({ times: [1], cumulative: [0.005] }), ead: 1e6, lgd: 0.25, effectiveRate: 0 }];
  for (const timing of [{ periods: 120 }, { periods: 1, periodLength: 1 }, { periods: 9, periodLength: 0.7 }])
    expectClose(expectedCreditLoss({ loans, ...timing }).total, 1250, 1e-12);
});

test("scenarios are weighted on their losses, as computed", () => {
  const [first, second] = [of([{}]), of([{ stage: 2 }])];
  [2815.3173, 10099.8597, 1059.4957].forEach((loss, s) => expect(first.scenarios[s].total).toBeCloseTo(loss, 3));
  [11827.1115, 28448.0763, 7428.1526].forEach((loss, s) => expect(second.scenarios[s].total).toBeCloseTo(loss, 3));
  expect(first.total).toBeCloseTo(4649.5157, 3);
  expect(second.total).toBeCloseTo(15933.6092, 3);
  expect(first.loans[0]).toMatchObject({ twelveMonth: first.total, lifetime: second.total, exposure: 1e6 });
  expect(of([{}], { standard: "cecl" }).scenarios).toEqual(second.scenarios);
});

test("a grade in a scenario has its point-in-time curve, at its own correlation", () => {
  const [correlation, { factors }] = [[0.3, 0.05, 0.3], scenarios[1]];
  const { loans } = of([{}, {}, { age: 7 }], { correlation, scenarios: [{ ...scenarios[1], weight: 1 }] });
  loans.forEach(({ lifetime }, i) => {
    const curve = pointInTimeCurve(transitions, { grade: "BB", correlation: correlation[i], factors, years: 5 });
    expectClose(lifetime, of([{ grade: undefined, curve }], { scenarios: undefined }).loans[0].lifetime, 1e-12);
  });
});

test("a scenario moves each coming year of a seasoned curve", () => {
  const curve = defaultCurve({ times: [2, 2.5, 3, 4, 5], cumulative: [0.5, 0.5, 0.51, 0.559, 0.559] });
  const { byYear } = expectedCreditLoss({ ...book, loans: [{ ...plain, curve, age: 2, ead: 1 }] }).scenarios[1];
  const moved = (pd, z) => normalCdf((normalQuantile(pd) - Math.sqrt(0.1) * z) / Math.sqrt(0.9));
  expectClose(byYear[0], moved(0.02, -1.5), 1e-11);
  expectClose(byYear[1], (1 - byYear[0]) * moved(0.1, -1), 1e-11);
  expect(byYear.slice(2)).toEqual([0, 0, 0]);
});

const mixed = range(23, (i) => ({
  curve: i % 5 ? sdaCurve({ speed: 20 }) : hazardCurve({ times: [0.55, 2.2], hazards: [0.4, 0.05] }),
  ...(i % 3 && { prepayment: hazardCurve({ times: [1.3, 2], hazards: [0.1, 0.7] }) }),
  age: i % 2 ? 0.35 : 0,
  ead: i % 4 ? range(1 + ((5 * i) % 12), (t) => 100 + i - 7 * t) : 50,
  lgd: i % 2 ? 0.4 : { mean: 0.3, sd: 0.2 },
  effectiveRate: 0,
}));

test("with no scenarios and no discounting, the lifetime loss is the mean of simulateSeasonedDefaults", () => {
  const options = { loans: mixed, periods: 12, periodLength: 0.25 };
  const {
    total: lifetime,
    scenarios: [{ byYear }],
  } = expectedCreditLoss({ ...options, standard: "cecl" });
  const run = simulateSeasonedDefaults({
    ...options,
    copula: gaussianCopula({ correlation: 0.1 }),
    paths: 100_000,
    rng: createRng(1),
  });
  expectWithinError(expectedLoss(run.losses), lifetime, 0.003 * lifetime);
  expectWithinError(run.cumulativeExpectedLoss[3], byYear[0], 0.004 * byYear[0]);
  expectClose(total(byYear), lifetime, 1e-13);
});

test.each([0.25, 0.4, 1.5])(
  "with periods of %d years, each loan's losses are a sum over fine steps",
  (periodLength) => {
    const loans = mixed.map((own, i) => ({ ...own, effectiveRate: 0.01 * (i - 1) }));
    const result = expectedCreditLoss({ loans, periods: 12, periodLength });
    loans.forEach(({ curve, prepayment = flatHazard(0), age, ead, lgd, effectiveRate }, i) => {
      const steps = Math.round(60 * periodLength);
      let alive = 1;
      const losses = range(12 * steps, (k) => {
        const [own, other] = [curve, prepayment].map((each) => hazardRate(each, age + (k + 0.5) / 60));
        const [t, ended] = [Math.floor(k / steps), -alive * Math.expm1(-(own + other) / 60)];
        alive -= ended;
        const owed = (ead.length ? (ead[t] ?? 0) : ead) * (1 + effectiveRate) ** (-(t + 1) * periodLength);
        return (ended * own * owed * (lgd.mean ?? lgd)) / (own + other);
      });
      expectClose(result.loans[i].lifetime, total(losses), 1e-11);
      expectClose(result.loans[i].twelveMonth, total(losses.slice(0, 60)), 1e-11);
    });
    expectClose(result.scenarios[0].total, result.total, 1e-13);
  },
);

test("certain default, no balance, a correlation of 1 and a thousand years stay finite", () => {
  const certain = defaultCurve({ times: [1, 2], cumulative: [0, 1] });
  const loans = [
    { curve: certain, ead: 7 },
    { curve: certain, ead: [0] },
    { curve: flatHazard(0.05), ead: 3 },
  ].map((own) => ({ ...plain, ...own }));
  const slump = [{ name: "Slump", weight: 1, factors: [-3] }];
  const result = expectedCreditLoss({ loans, periods: 24, correlation: 1, scenarios: slump });
  expect(result.loans.flatMap(({ twelveMonth, lifetime }) => [twelveMonth, lifetime])).toEqual([0, 7, 0, 0, 3, 3]);
  const long = { curve: flatHazard(Math.LN2), ead: 1e50, lgd: 1, effectiveRate: 0.99, stage: 2 };
  expectClose(expectedCreditLoss({ loans: [long], periods: 1000, periodLength: 1 }).total, 1e50 / 2.98, 1e-12);
});

test("staging places each loan, and says by which rule", () => {
  const cases = [
    [{ originationGrade: "BB" }, 1, "performing"],
    [{ originationGrade: "A" }, 2, "pdIncrease"],
    [{ originationCurve: flatHazard(0.001) }, 2, "pdIncrease"],
    [{ originationGrade: "AAA", grade: "BBB" }, 1, "lowRisk"],
    [{ originationGrade: "BB", daysPastDue: 30 }, 1, "performing"],
    [{ grade: "AAA", daysPastDue: 31 }, 2, "daysPastDue"],
    [{ daysPastDue: 91 }, 3, "daysPastDue"],
    [{ grade: "D" }, 3, "defaultGrade"],
    [{ stage: 1, daysPastDue: 45 }, 1, "given"],
    [{ stage: 3, grade: undefined }, 3, "given"],
  ];
  const result = of(
    cases.map(([own]) => own),
    { staging: { pdRatio: 2, lowRiskPd: 0.003 } },
  );
  expect(result.loans.map(({ stage, rule }) => [stage, rule])).toEqual(cases.map((row) => row.slice(1)));
  expect(result.byStage[3]).toEqual({ loans: 3, exposure: 3e6, allowance: 1_350_000 });
  expectClose(total(result.scenarios.map(({ weight, total }) => weight * total)), result.total, 1e-13);
  expect(of([cases[1][0]], { staging: { pdRatio: 2, pdIncrease: 0.2 } }).loans[0].stage).toBe(1);
});

test("the PD that was expected at origination is that of the same years, given survival", () => {
  const curve = gradeCurve(transitions, { grade: "B", years: 20 });
  const own = { grade: undefined, curve, originationGrade: "B", age: 3.3 };
  const [{ stage, lifetimePd, originationPd }] = of([own], { scenarios: undefined, staging: { pdRatio: 1 } }).loans;
  expectClose(originationPd, of([{ ...own, ...plain, ead: 1 }], { scenarios: undefined }).loans[0].lifetime, 1e-12);
  expectClose(lifetimePd, originationPd, 1e-12);
  expect(stage).toBe(1);
});

test.each([
  [{}, { scenarios: scenarios.slice(1) }, "weights of scenarios must be 1, but is 0.5"],
  [{}, { scenarios: [{ ...scenarios[0], weight: 100 }] }, "For 100%, write 1"],
  [{}, { scenarios: [scenarios[0], scenarios[0]] }, 'repeats "Base"'],
  [{}, { correlation: undefined }, "correlation must be given with scenarios"],
  [{}, { correlation: [0.1] }, "correlation has 1 entries"],
  [{}, { transitions: undefined }, "needs transitions"],
  [{}, { periods: 59 }, 'loans[1].ead (id "A") has a balance in period 60, but periods is 59'],
  [{}, { staging: { pdRatio: 2 } }, 'loans[1].originationGrade (id "A") must be given'],
  [{}, { staging: { pdRatio: 200 } }, "For 200%, write 2"],
  [{ grade: "BB+" }, {}, 'loans[1].grade (id "A") must be one of'],
  [{ grade: undefined }, {}, "needs a grade or a curve"],
  [{ curve: flatHazard(0.1) }, {}, "left out if the loan has a curve"],
  [{ stage: 4 }, {}, "must be 1, 2 or 3"],
  [{ stage: 1, grade: "D" }, {}, "3 in the default grade"],
  [{ effectiveRate: 6 }, {}, "For 6%, write 0.06"],
  [{ effectiveRate: undefined }, {}, "effectiveRate"],
  [{ Stage: 2 }, {}, 'Did you mean "stage"?'],
  [{ dpd: 45 }, {}, 'Did you mean "daysPastDue"?'],
  [{ prepayment: NaN }, {}, "prepayment"],
  ...[NaN, -1, Infinity, "5", null].flatMap((bad) =>
    [1, 3].map((stage) => [{ ead: [5, bad, 5], stage }, {}, 'loans[1].ead (id "A")[1] must be an amount']),
  ),
])("%j with %j is refused", (own, more, message) => {
  expectRefusal(() => of([{ ead: 1, stage: 1, grade: undefined, curve: flatHazard(0.1) }, own], more), message);
});

test("what was not used gets a note, and a user's other fields do not", () => {
  expect(of([{ state: "Ohio", originationDate: "2020-01-01" }]).notes).toEqual([]);
  const { notes } = of([{ daysPastDue: 45, originationGrade: "A", collateral: 5, ead: 1 }], { periods: 24 });
  expect(notes.join()).toMatch(/collateral.*daysPastDue.*originationGrade.*3 factors/);
});

test("the result prints by stage and scenario, exports by loan, and plots by year", async () => {
  const fractions = [];
  const result = of(
    range(5000, (i) => ({ id: undefined, stage: i ? 1 : 2 })),
    { onProgress: (x) => fractions.push(x) },
  );
  expect(fractions).toEqual([4096 / 5000, 1]);
  expect(String(result)).toMatch(/Stage 2 +1 +1,000,000 +15,934 +1.59%[^]*Down, weight 30%/);
  const stored = JSON.parse(JSON.stringify(result));
  expect(toRows(stored)).toEqual(result.loans);
  expect(result.loans[7].id).toBe("#7");
  const chart = plotExpectedCreditLoss(stored);
  expect(chart.data.values[6]).toEqual({ scenario: "Down", year: 2, loss: result.scenarios[1].byYear[1] });
  expect(await renderSvg(chart)).toContain("Year from now");
});

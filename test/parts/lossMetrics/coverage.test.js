// A quick part of bench/coverage.js: an estimator of each kind, on its first 30 seeds.
import { expect, test } from "vitest";
import { AWKWARD } from "../../../bench/coverage/books.js";
import { ESTIMATORS } from "../../../bench/coverage/estimators.js";
import { exactMeasures } from "../../../bench/coverage/exact.js";
import { study } from "../../../bench/coverage/study.js";
import { pdOnDates } from "../../../bench/coverage/throughTime.js";
import { expectClose, total } from "../../support.js";

test("the study's right answers agree with those computed in Python", () => {
  const exact = (name) => exactMeasures(AWKWARD[name], 0.999);
  expectClose(exact("Lognormal exposure").expectedShortfall, 38.112, 2e-5);
  expectClose(exact("A safe giant").expectedShortfall, 232.6697, 1e-6);
  expectClose(exact("50 sectors").expectedShortfall, 28.47434, 1e-6);
  expectClose(pdOnDates({ assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05 }, 12), 0.119512, 1e-4);
});

test.each([
  ["Plain", "Two large names at once"],
  ["Importance", "A giant that hedges"],
  ["Plain", "Very rare LGD"],
  ["Contributions, plain", "A safe cluster"],
  ["Contributions, importance", "A safe cluster"],
  ["Incremental", "A giant that hedges"],
  ["Seasoning", "Per period, rare and steep"],
  ["Asset paths", "Hardly a default"],
  ["First passage", "A risky firm"],
  ["P&L", "A settlement period, control-variate"],
])("%s: the intervals cover on %s", { tags: "long" }, (estimator, name) => {
  const { covered, error } = study(name, ESTIMATORS.find(({ title }) => title.startsWith(estimator)).cases[name], 30);
  const shares = Object.values(covered);
  // True 95% intervals hold fewer than 24 times in 30 with a chance of 0.06%.
  expect(Math.min(...shares), JSON.stringify(covered)).toBeGreaterThanOrEqual(24 / 30);
  expect(total(shares) / shares.length).toBeGreaterThanOrEqual(0.9);
  expect(Object.values(error)).not.toContain(Infinity);
});

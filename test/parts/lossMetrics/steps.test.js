import { exactLosses, expectedShortfall, gaussianCopula, valueAtRisk } from "obligor";
import { expect, test } from "vitest";
import { expectClose } from "../../support.js";

test.each([0, 0.1, 0.5, 0.9, 0.999, 1])("at correlation %d, a VaR on a step is its lower value", (correlation) => {
  for (const [pd, level] of [
    [0.001, 0.999],
    [0.01, 0.99],
    [0.05, 0.95],
    [0.0003, 0.9997],
    [1e-6, 0.999999],
  ]) {
    const losses = exactLosses({ portfolio: [{ pd, ead: 100, lgd: 1 }], copula: gaussianCopula({ correlation }) });
    expect(valueAtRisk(losses, level).value, `PD ${pd}`).toBe(0);
    expectClose(expectedShortfall(losses, level).value, 100, 1e-6);
    // A level a ten-thousandth of the tail further on is past the step.
    expect(valueAtRisk(losses, level + pd / 1e4).value, `PD ${pd}`).toBe(100);
  }
});

test("so is one on the step that a large name makes above small ones", () => {
  const portfolio = [1, 2, 3, 100].map((ead) => ({ pd: ead < 100 ? 0.05 : 0.001, ead, lgd: 1 }));
  expect(valueAtRisk(exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.3 }) }), 0.999).value).toBe(6);
});

import { cds, contractSensitivities, flatHazard, gaussianCopula, nthToDefault, priceContract } from "obligor";
import { standardTrancheContract, studentCopula, tranche } from "obligor";
import { toRows } from "obligor/csv";
import { expect, test } from "vitest";
import { expectClose, expectRefusal } from "../../support.js";
import { DATES, indexWorkload, likePool, unlike } from "./support.js";

test("the index's 4-8% tranche has its computed deltas and jumps", () => {
  const { pool, names, discount, baseCorrelation } = indexWorkload();
  const options = { names, discount, baseCorrelation };
  const slice = { pool, attachment: 0.04, detachment: 0.08, maturity: 5 };
  const result = contractSensitivities({ ...options, contract: tranche(slice) });
  for (const [i, delta, jump] of [
    [0, 1.761591e-5, 0.02081969],
    [8, 1.952684e-5, 0.01750715],
  ]) {
    expectClose(result.names[i].spreadDelta, 5e6 * delta, 1e-3);
    expectClose(result.names[i].jumpToDefault, 5e6 * jump, 1e-3);
  }
  const raised = { ...baseCorrelation, correlations: baseCorrelation.correlations.map((each) => each + 0.01) };
  const contract = tranche({ ...slice, spread: 0.01743716 });
  expectClose(result.correlation, priceContract({ ...options, contract, baseCorrelation: raised }).value, 1e-3);
  expect(String(result)).toMatch("and 105 more");
  expect(toRows(result)).toHaveLength(126);
  expect(toRows(result)[8]).toEqual({ ...result.names[8], correlation: null });
});

test("a CDS has the closed forms of a flat hazard rate, and other names do nothing", () => {
  const names = [0.02, 0.03].map((hazard, i) => ({ id: `N${i}`, curve: flatHazard(hazard), recovery: 0.4 }));
  const contract = cds({ reference: "N1", notional: 1, maturity: 5, spread: 0.01 });
  const copula = studentCopula({ correlation: 0.3, degreesOfFreedom: 4 });
  // With no discounting, the annuity is the expected life.
  const value = (hazard) => (0.6 - 0.01 / hazard) * -Math.expm1(-5 * hazard);
  const slope = (value(0.03 + 1e-6) - value(0.03 - 1e-6)) / 2e-6;
  expect({ ...contractSensitivities({ contract, names, copula, discount: 0 }) }).toEqual({
    names: [
      { id: "N0", spreadDelta: 0, jumpToDefault: 0 },
      {
        id: "N1",
        spreadDelta: expect.closeTo((slope * 1e-4) / 0.6, 9),
        jumpToDefault: expect.closeTo(0.6 - value(0.03), 12),
      },
    ],
    correlation: 0,
  });
});

const ids = unlike.pool.map(({ id }) => id);
const premium = { maturity: 3, spread: 0.02 };
const remote = likePool(0.003, 30);
const sameRecovery = unlike.names.map((name) => ({ ...name, recovery: 0.4 }));

test.each([
  [
    "a thin tranche",
    0.3,
    unlike.names,
    tranche({ pool: unlike.pool, attachment: 0.15, detachment: 0.152, ...premium }),
  ],
  [
    "a tranche at correlation 1",
    1,
    unlike.names,
    tranche({ pool: unlike.pool, attachment: 0.1, detachment: 0.3, ...premium }),
  ],
  ["a remote tranche", 0.02, remote.names, tranche({ pool: remote.pool, attachment: 0.1, detachment: 1, ...premium })],
  [
    "an amortizing one",
    0.5,
    unlike.names,
    standardTrancheContract({ pool: unlike.pool, attachment: 0.3, detachment: 0.9, ...DATES, coupon: 0.01 }),
  ],
  ["a last to default", 0.02, sameRecovery, nthToDefault({ pool: ids.slice(0, 5), rank: 5, notional: 1, ...premium })],
  ["a first to default", 0, unlike.names, nthToDefault({ pool: ids.slice(0, 3), rank: 1, notional: 1, ...premium })],
  ["a second to default", 0.4, unlike.names, nthToDefault({ pool: ids.slice(0, 3), rank: 2, notional: 1, ...premium })],
])("%s moves as its price does", (_, correlation, names, contract) => {
  const options = { contract, names, discount: 0.03, copula: gaussianCopula({ correlation }) };
  const result = contractSensitivities(options);
  const { curve, recovery } = names[2];
  const valueWith = (move) => {
    const moved = { ...names[2], curve: { ...curve, hazards: curve.hazards.map(move) } };
    return priceContract({ ...options, names: names.with(2, moved) }).value;
  };
  const half = 0.5e-4 / (1 - recovery);
  expectClose(result.names[2].spreadDelta, valueWith((h) => h + half) - valueWith((h) => h - half), 0.002);
  expectClose(result.names[2].jumpToDefault, valueWith(() => 1e9) - valueWith((h) => h), 0.002);
  const valueAt = (each) => priceContract({ ...options, copula: gaussianCopula({ correlation: each }) }).value;
  const from = Math.min(0.99, correlation);
  expectClose(result.correlation, valueAt(from + 0.01) - valueAt(from), 0.002);
});

test("names that lose the same on unlike recoveries have their own deltas", () => {
  const names = [0.2, 0.6].map((recovery, i) => ({ id: `N${i}`, curve: flatHazard(0.02), recovery }));
  const pool = [100, 200].map((notional, i) => ({ id: `N${i}`, notional }));
  const contract = tranche({ pool, attachment: 0.1, detachment: 0.4, ...premium });
  const result = contractSensitivities({ contract, names, discount: 0, copula: gaussianCopula({ correlation: 0.2 }) });
  expectClose(result.names[1].spreadDelta, 2 * result.names[0].spreadDelta, 1e-4);
});

test("a pool under Student's copula is refused by name", () => {
  const contract = nthToDefault({ pool: ids, rank: 1, notional: 1, ...premium });
  const copula = studentCopula({ correlation: 0.3, degreesOfFreedom: 4 });
  expectRefusal(
    () => contractSensitivities({ contract, names: unlike.names, discount: 0, copula }),
    /contractSensitivities.*Student/,
  );
});

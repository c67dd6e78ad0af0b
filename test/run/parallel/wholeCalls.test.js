import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { afterAll, expect, test } from "vitest";
import { EVERY_CALL, looksOf } from "../../everyCall.js";
import { EVERY_SIMULATION } from "../../everySimulation.js";
import { range } from "../../support.js";

const pool = createPool({ threads: 1 });
afterAll(() => pool.close());
const argsOf = Object.fromEntries(EVERY_CALL);
const [book] = argsOf.exactUnexpectedLoss;

test("every function of a pool has a case", () => {
  const tested = [...EVERY_CALL, ...EVERY_SIMULATION].map(([name]) => name);
  expect(Object.keys(pool).filter((name) => !tested.includes(name))).toEqual(["close"]);
});

test.each(EVERY_CALL)("%s gives the plain call's result, which prints alike", async (name, args) => {
  expect(looksOf(await pool[name](...args))).toEqual(looksOf(obligor[name](...args)));
});

test("a signal goes among the options, or after the last argument", async () => {
  const [[losses], live, aborted] = [argsOf.expectedLoss, new AbortController().signal, AbortSignal.abort()];
  const calls = [
    (signal) => pool.exactUnexpectedLoss({ ...book, signal }),
    (signal) => pool.valueAtRisk(losses, 0.99, { signal }),
    (signal) => pool.lossSummary(losses, { levels: [0.9], signal }),
  ];
  expect(await Promise.all(calls.map((call) => call(live)))).toEqual([
    obligor.exactUnexpectedLoss(book),
    obligor.valueAtRisk(losses, 0.99),
    obligor.lossSummary(losses, { levels: [0.9] }),
  ]);
  for (const call of calls) await expect(call(aborted)).rejects.toMatchObject({ name: "AbortError" });
});

test("an abort stops a long call, and the pool goes on", { tags: "long" }, async () => {
  const matrix = range(700, (i) => range(700, (j) => (i === j ? 1 : 0.6 * Math.cos(i * j + i + j))));
  await expect(pool.nearestCorrelation(matrix, { signal: AbortSignal.timeout(200) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
  expect(await pool.exactUnexpectedLoss(book)).toBe(obligor.exactUnexpectedLoss(book));
});

test("rows may be instances with getters, proxies or part of a cycle, and may change after the call", async () => {
  class Loan {
    #pd = 0.1;
    ead = 10;
    lgd = 1;
    self = this;
    get pd() {
      return this.#pd;
    }
  }
  const portfolio = [new Loan(), new Proxy({ pd: 0.1, ead: 0, lgd: 1 }, {})];
  const result = pool.exactUnexpectedLoss({ ...book, portfolio });
  portfolio[0].ead = 20;
  expect(await result).toBeCloseTo(10 * Math.sqrt(0.1 * 0.9), 9);
});

test("a function among the arguments is refused by name", async () => {
  const contract = obligor.customContract({ references: [], maturity: 1, cashFlows: () => [] });
  await expect(pool.priceContract({ ...argsOf.priceContract[0], contract })).rejects.toThrow(
    /^contract.cashFlows is a function/,
  );
});

test("an InputError from a thread has the fields of the plain call's", async () => {
  const bad = { ...book, portfolio: [{ pd: 5, ead: 1, lgd: 1 }] };
  const [pooled, plain] = await Promise.all(
    [pool, obligor].map(async (on) => on.exactUnexpectedLoss(bad)).map((call) => call.catch((error) => error)),
  );
  expect(pooled).toBeInstanceOf(obligor.InputError);
  expect([pooled.message, { ...pooled }]).toEqual([plain.message, { ...plain }]);
});

import { execFileSync } from "node:child_process";
import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { Piscina } from "piscina";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { cdsCase } from "../../../docs/examples/turnbullCases.js";
import { bitsOf, EVERY_SIMULATION, longRun } from "../../everySimulation.js";

const pools = [1, 3].map((threads) => createPool({ threads }));
const [, pool] = pools;
const optionsOf = Object.fromEntries(EVERY_SIMULATION);
afterAll(() => Promise.all(pools.map((each) => each.close())));
afterEach(() => vi.restoreAllMocks());

test.each(EVERY_SIMULATION)("%s gives the plain call's bits on any number of threads", async (name, options) => {
  const results = await Promise.all(pools.map((each) => each[name](options())));
  const plain = obligor[name](options());
  for (const result of results) expect([bitsOf(result), String(result)]).toEqual([bitsOf(plain), String(plain)]);
});

test("callbacks are called as in the plain call", async () => {
  const log = async (simulate) => {
    const calls = [];
    await simulate({
      ...optionsOf.simulateSeasonedDefaults(),
      onProgress: (...given) => calls.push(given),
      onPath: (...given) => calls.push(given),
    });
    return JSON.stringify(calls);
  };
  expect(await log(pool.simulateSeasonedDefaults)).toBe(await log(obligor.simulateSeasonedDefaults));
});

test("an abort, or a callback that throws, rejects the run and leaves the pool usable", async () => {
  const controller = new AbortController();
  const onProgress = vi.fn(() => controller.abort());
  await expect(pool.simulateLosses({ ...longRun(), signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: "AbortError",
  });
  await expect(pool.simulateLosses({ ...longRun(), signal: controller.signal })).rejects.toMatchObject({
    name: "AbortError",
  });
  await expect(pool.simulateLosses({ ...longRun(), onProgress: () => JSON.parse("") })).rejects.toThrow(SyntaxError);
  expect((await pool.simulateLosses(optionsOf.simulateLosses())).losses).toHaveLength(70_001);
  expect(onProgress).toHaveBeenCalledOnce();
});

test("the work of a thread that dies is run again", { tags: "long" }, async () => {
  const run = vi.spyOn(Piscina.prototype, "run");
  let killed;
  const result = await pool.simulateLosses({
    ...longRun(),
    onProgress: () => (killed ??= run.mock.contexts[0].threads.map((thread) => thread.terminate())),
  });
  expect(run.mock.settledResults.some(({ type }) => type === "rejected")).toBe(true);
  expect(bitsOf(result)).toBe(bitsOf(obligor.simulateLosses(longRun())));
});

test("threads that keep dying are reported", async () => {
  vi.spyOn(Piscina.prototype, "run").mockRejectedValue(new Error("out of memory"));
  await expect(pool.simulateLosses(longRun())).rejects.toThrow(/Workers died 3 times.*out of memory/);
});

test("bad input is an InputError, whether found before the work or in a thread", async () => {
  const deal = { ...cdsCase({ reference_bp: 100 }), paths: 10, rng: obligor.createRng(1) };
  deal.trades[0].contract = obligor.customContract({ references: [], maturity: 1, cashFlows: () => [] });
  await expect(pool.pnlBounds(deal)).rejects.toThrow("trades[0].contract.cashFlows is a function");
  const options = optionsOf.riskContributions();
  const altered = { ...options.losses, losses: options.losses.losses.map((loss) => 2 * loss) };
  await expect(pool.riskContributions({ ...options, losses: altered })).rejects.toThrow(obligor.InputError);
});

test("closing lets a run finish, and refuses the next", async () => {
  const own = createPool({ threads: 1 });
  const [result] = await Promise.all([own.simulateLosses(optionsOf.simulateLosses()), own.close()]);
  expect(result.losses).toHaveLength(70_001);
  await expect(own.simulateLosses(optionsOf.simulateLosses())).rejects.toThrow("closed");
});

test("an idle pool does not keep the process alive", () => {
  const script = `
    import { createRng, gaussianCopula } from "obligor";
    import { createPool } from "obligor/parallel";
    const options = { portfolio: [{ pd: 1, ead: 7, lgd: 1 }], copula: gaussianCopula({ correlation: 0 }), paths: 9, rng: createRng(1) };
    const pool = createPool({ threads: 3 });
    for (let run = 0; run < 2; run++) process.stdout.write(String((await pool.simulateLosses(options)).losses[8]));`;
  expect(
    execFileSync(process.execPath, ["--input-type=module", "-e", script], { timeout: 60_000, encoding: "utf8" }),
  ).toBe("77");
});

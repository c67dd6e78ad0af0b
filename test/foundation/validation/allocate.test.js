import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { KernelMemory } from "../../../src/foundation/kernel/kernel.js";

const OUT_OF_MEMORY = { name: "RangeError", code: "OBLIGOR_OUT_OF_MEMORY" };

/** What a call throws in a process under a limit of `ulimit`, in kilobytes. */
async function errorUnder(limit, call) {
  const program = `
    import * as obligor from "obligor";
    const run = { copula: obligor.gaussianCopula({ correlation: 0.2 }), rng: obligor.createRng(1) };
    const portfolio = [{ pd: 0.01, ead: 1, lgd: 1 }, { pd: 0.02, ead: 2, lgd: 1 }];
    try {
      obligor.${call};
    } catch ({ name, code, bytes, message }) {
      console.log(JSON.stringify({ name, code, bytes, message }));
    }`;
  const command = [`ulimit ${limit} && exec "$0" --input-type=module -e "$1"`, process.execPath, program];
  return JSON.parse((await promisify(execFile)("bash", ["-c", ...command])).stdout);
}

describe.runIf(process.platform === "linux")("in a process with little memory", () => {
  test.each([
    ["simulateLosses", "simulateLosses({ ...run, portfolio, paths: 5e8 })"],
    ["importanceSampleLosses", "importanceSampleLosses({ ...run, portfolio, target: { level: 0.99 }, paths: 5e8 })"],
  ])("%s tells how much its losses need", async (_, call) => {
    expect(await errorUnder("-d 1500000", call)).toEqual({
      ...OUT_OF_MEMORY,
      bytes: 4e9,
      message: expect.stringContaining("could not get 4 GB for the losses of the paths"),
    });
  });

  // Newer runtimes need no large reservation where addresses are short.
  test("a limit on address space is named, if it stops WebAssembly", async () => {
    const error = await errorUnder("-v 3000000", "simulateLosses({ ...run, portfolio, paths: 5e8 })");
    expect(error).toMatchObject(OUT_OF_MEMORY);
    expect(error.message).toMatch(/ulimit -v may forbid|4 GB for the losses/);
  });
});

test.each([
  ["at its start", () => new KernelMemory(5e9)],
  ["as it grows", () => new KernelMemory().reserve(5e9)],
])("a kernel tells the size that it cannot have, %s", (_, make) => {
  expect(make).toThrow(expect.objectContaining({ ...OUT_OF_MEMORY, message: expect.stringContaining("get 5 GB") }));
});

import { InputError } from "obligor";
import { expect, test } from "vitest";
import { callOf, wholeCall } from "../../../src/run/shards/calls/wholeCall.ts";
import { dispatch } from "../../../src/run/shards/dispatch.ts";
import { errorOf, failureOf } from "../../../src/run/shards/failure.ts";

test("every own field of an error comes back", () => {
  const fields = { path: ["portfolio", 12, "pd"], found: NaN, limits: new Map([[1, Infinity]]) };
  const error = Object.assign(new InputError("bad"), fields);
  Object.defineProperty(error, "hidden", { value: 7 });
  const back = errorOf(structuredClone(failureOf(error)));
  expect(back).toBeInstanceOf(InputError);
  expect([back.message, back.stack, back.hidden, { ...back }]).toEqual(["bad", error.stack, 7, { ...error }]);
});

/** Runs a function whole, on a session that does its work at once. */
function runWhole(perform, options, alter = (parts) => parts) {
  const [steps, call] = [wholeCall(perform), callOf("f", [options])];
  const plan = structuredClone(steps.plan(call));
  const run = async (_, onProgress) => alter([structuredClone(steps.prepare(plan, onProgress)())]);
  return dispatch(steps, plan, call, { rangesInFlight: 1, mostBlocks: 1, run }, new AbortController().signal);
}

const reporting = ({ size, onProgress }) => {
  for (const fraction of [0.25, 0.25001, 0.5, 1]) onProgress(fraction);
  return size;
};

test("a whole call's progress is passed on and ends at 1, and a callback that throws fails it", async () => {
  const seen = [];
  expect(await runWhole(reporting, { size: 3, onProgress: (fraction) => seen.push(fraction) })).toBe(3);
  expect(seen).toEqual([0.25, 0.5, 1]);
  const onProgress = (fraction) => fraction < 1 && JSON.parse("");
  await expect(runWhole(reporting, { onProgress })).rejects.toThrow(SyntaxError);
});

test("a reply with too few results fails the run", async () => {
  await expect(runWhole(Object.keys, {}, () => [])).rejects.toThrow("gave 0 results");
});

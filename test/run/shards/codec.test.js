import { expect, test } from "vitest";
import { decode, encode } from "../../../src/run/shards/codec.ts";

test("typed arrays, odd numbers and a label that looks like a tag come back as they went", () => {
  const data = {
    arrays: [Float64Array, Float32Array, Int32Array, Uint32Array, Uint8Array].map((kind) =>
      kind.of(9, 1, 7.1).subarray(1),
    ),
    numbers: [-0, Infinity, -Infinity],
    weights: [{ $: 2, text: 1 }, { $: "number", text: Int16Array.of(3) }, null],
  };
  expect(decode(encode(data))).toStrictEqual(data);
});

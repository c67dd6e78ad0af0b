import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import {
  createRng,
  exactLosses,
  gaussianCopula,
  importanceSampleLosses,
  lossHistogram,
  lossSummary,
  simulateLosses,
  tailProbability,
  weightedLosses,
} from "obligor";
import { describe, expect, test } from "vitest";
import { range } from "../../support.js";

const copula = gaussianCopula({ correlation: 0.2 });
const fixed = [...range(30, () => ({ pd: 0.02, ead: 1, lgd: 1 })), { pd: 1, ead: 7, lgd: 1 }];
// This has no largest loss, and a name that brings a note.
const portfolio = [...fixed, { id: "Giant", pd: 1e-5, ead: { distribution: "lognormal", mean: 900, sd: 90 }, lgd: 1 }];
const run = { portfolio, copula, paths: 3000 };

function posted(value) {
  const { port1, port2 } = new MessageChannel();
  port1.postMessage(value);
  const { message } = receiveMessageOnPort(port2);
  port1.close();
  return message;
}
const stored = (value) => JSON.parse(JSON.stringify(value));
const figuresOf = (losses) => [
  lossSummary(losses, { levels: [0.99] }),
  tailProbability(losses, 10),
  lossHistogram(losses),
];

describe.each([
  ["plain paths", () => simulateLosses({ ...run, rng: createRng(1) })],
  ["weighted paths", () => importanceSampleLosses({ ...run, target: { level: 0.99 }, rng: createRng(1) })],
  ["a weight of 0", () => weightedLosses({ losses: range(50, (i) => i), weights: range(50, (i) => i % 3) })],
  ["an exact distribution", () => exactLosses({ portfolio: fixed, copula })],
])("%s", (_, make) => {
  test.each([
    ["JSON", stored],
    ["structuredClone", (value) => structuredClone(value)],
    ["structuredClone and then JSON", (value) => stored(structuredClone(value))],
    ["postMessage and then JSON", (value) => stored(posted(value))],
  ])("gives the same figures and notes after %s", (_, send) => {
    const losses = make();
    expect(figuresOf(send(losses))).toEqual(figuresOf(losses));
  });
});

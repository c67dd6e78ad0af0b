import { inspect } from "node:util";
import { createRng, expectedShortfall, importanceSampleLosses, lossSummary, simulateLosses } from "obligor";
import { expect, test } from "vitest";
import { AWKWARD, bookOf, ORDINARY } from "../../../bench/coverage/books.js";
import { exactMeasures } from "../../../bench/coverage/exact.js";
import { lumpyBook, oneLargeNameBook } from "../../../docs/examples/books.js";
import { coverage, range } from "../../support.js";

const from = (design) => {
  const { portfolio, copula } = bookOf(design);
  return { portfolio, copula };
};
const plain = (book, paths, seed = 1) => simulateLosses({ ...book, paths, rng: createRng(seed) });
const tuned = (book, options) =>
  importanceSampleLosses({ ...book, target: { level: 0.999 }, paths: 4000, rng: createRng(1), ...options });
const giant = from(AWKWARD["A safe giant"]);

test("a plain run names the giant that it seldom meets and says what to do, and its summary prints that", () => {
  const losses = plain(giant, 50_000);
  expect(losses.notes).toEqual([
    expect.stringMatching(/N1000.* 5,000 at once.* 0\.5 times.*importanceSampleLosses.* 2,500,000 paths/),
  ]);
  expect(lossSummary(losses).notes).toEqual(losses.notes);
  expect(inspect(lossSummary(losses))).toContain(`Note: ${losses.notes[0]}`);
  expect(inspect(losses)).toContain(losses.notes[0]);
});

test("the note goes when the run has the paths that it asked for", () => {
  const book = from(AWKWARD["A giant that hedges"]);
  const [, asked] = plain(book, 20_000).notes[0].match(/at least ([\d,]+) paths/);
  expect(plain(book, Number(asked.replaceAll(",", ""))).notes).toBeUndefined();
});

test.each([
  ["A giant of 40 loans", /N1[2-5]\d/],
  ["Very rare LGD", /N5[0-4]/],
  ["Spiked samples", /and names like it/],
  ["A safe cluster", /N2\d\d.* and names like it/],
])("%s: a plain run has a note, and its intervals allow for what it missed", (name, message) => {
  const runs = range(20, (seed) => plain(from(AWKWARD[name]), 20_000, seed));
  // Whether a loss matters is judged against the run's own tail, so a run with a very wide one may have no note.
  expect(runs.filter(({ notes }) => message.test(notes)).length).toBeGreaterThanOrEqual(18);
  const truth = exactMeasures(AWKWARD[name], 0.999).expectedShortfall;
  const shortfalls = runs.map((losses) => expectedShortfall(losses, 0.999));
  expect(coverage(shortfalls, truth)).toBeGreaterThanOrEqual(0.9);
  expect(shortfalls.filter(({ standardError }) => standardError < truth).length).toBeGreaterThan(15);
});

test.each([
  ...Object.entries(ORDINARY).map(([name, design]) => [name, () => from(design)]),
  ["lumpy-50", lumpyBook],
  ["One large name", oneLargeNameBook],
])("%s: an ordinary book has no note", (_, book) => {
  for (const losses of [plain(book(), 100_000), tuned(book())])
    expect(lossSummary(losses, { levels: [0.999] }).notes).toBeUndefined();
});

test.each([
  [
    "too few paths in the tail",
    lumpyBook,
    { shift: "none", twist: "none", target: { loss: 42e6 } },
    /too few to trust VaR and ES/,
  ],
  ["no paths in the body", lumpyBook, { plainShare: 0 }, /unfit for expected loss.*plainShare/],
  ["a giant left to chance", () => giant, { twist: "none" }, /N1000.*Leave twist as "auto"/],
])("an importance run with %s says so", (_, book, options, message) => {
  const losses = tuned(book(), options);
  expect(losses.notes).toContainEqual(expect.stringMatching(message));
  expect(inspect(lossSummary(losses))).toMatch(message);
});

test("a summary says which levels lie beyond the reach of the weights", () => {
  const { notes } = lossSummary(tuned(lumpyBook(), { target: { level: 0.9 } }), { levels: [0.9, 1 - 1e-9] });
  expect(notes).toEqual([expect.stringContaining("target: { level: 0.999999999 }")]);
});

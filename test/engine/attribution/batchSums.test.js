import { expect, test } from "vitest";
import { withinRanges } from "../../../src/engine/attribution/attributed.js";
import { BatchSums, BOOK_SUMS, LOSS_FIGURE, SUMS, sumsLength } from "../../../src/engine/attribution/batchSums.js";
import { range, total } from "../../support.js";
import { seededDraws } from "../support.js";

test("the sums are those of a whole table of batches by rows, for rows, groups and weighted groups", () => {
  const [size, figures, draws] = [5, 2, seededDraws()];
  const groupings = [
    { count: 2, place: Int32Array.of(0, 1, 0, 1, 1) },
    { count: 3, place: Int32Array.of(2, 2, 0, 1, 0), weights: Float64Array.of(0.5, 2, 3, 0, -1) },
  ];
  const whole = (count) => range(count, () => Math.floor(9 * draws.uniform()) - 2);
  // A row may get several entries in a batch, or none. The last batch is cut short.
  const batches = range(6, (b) => ({
    complete: b < 5,
    paths: range(3, () => whole(3)),
    entries: range(b === 2 ? 0 : 8, () => [
      Math.floor(size * draws.uniform()),
      Number(draws.uniform() < 0.4),
      ...whole(4),
    ]),
  }));

  const sums = new BatchSums({ size, figures, groupings });
  for (const { paths, entries, complete } of batches) {
    for (const path of paths) sums.addPath(...path);
    for (const entry of entries) sums.add(...entry);
    sums.endBatch(complete);
  }

  const columnsOf = ({ paths, entries }, weightOf, figure) => {
    const column = (j, weight, own) =>
      total(entries.map((entry) => (entry[1] === own ? weight(entry[0]) * entry[2 + j] : 0)));
    const [h, k, side, curvature] = range(4, (j) => column(j, weightOf, figure));
    const [I, K] = [1, 2].map((j) => total(paths.map((path) => path[j])));
    const D = column(0, () => 1, LOSS_FIGURE) - total(paths.map(([loss, tail]) => loss * tail));
    return { h, k, side, curvature, I, K, D, G: column(1, () => 1, LOSS_FIGURE) };
  };
  /** A name such as "hD" is the sum of the product of those columns. Only the first four sums take every batch. */
  const sumOf = (name, weightOf, figure) => {
    const isTotal = ["h", "k", "side", "curvature"].includes(name);
    const factors = isTotal ? [name] : [...name.replace("Batched", "")];
    const columns = batches
      .filter(({ complete }) => complete || isTotal)
      .map((batch) => columnsOf(batch, weightOf, figure));
    return total(columns.map((row) => factors.reduce((product, key) => product * row[key], 1)));
  };
  const places = [
    ...range(size, (own) => (row) => Number(row === own)),
    ...groupings.flatMap(({ count, place, weights }) =>
      range(count, (g) => (row) => (place[row] === g) * (weights?.[row] ?? 1)),
    ),
  ];
  const expected = [
    ...places.flatMap((weightOf) =>
      range(figures, (figure) => SUMS.map((name) => sumOf(name, weightOf, figure))).flat(),
    ),
    ...BOOK_SUMS.map((name) => sumOf(name, () => 0, LOSS_FIGURE)),
  ];
  expect([...sums.take()]).toEqual(expected);
  expect(sums.take()).toEqual(new Float64Array(sumsLength({ size, figures, groupings })));
});

test.each([
  ["stay as they are inside their ranges", [1, 2, 3], [9, 9, 9], [1, 2, 3]],
  ["share an excess by their size", [10, 1, 3], [6, 9, 9], [6, 2, 6]],
  ["pass on what takes another to its own limit", [10, 1, 3], [6, 9, 4], [6, 4, 4]],
  ["give it to those at 0 if no other has room", [10, 0, 0], [6, 1, 3], [6, 1, 3]],
])("parts %s", (_, parts, most, expected) => {
  const moved = withinRanges(Float64Array.from(parts), new Float64Array(3), Float64Array.from(most));
  expect([...moved]).toEqual(expected.map((x) => expect.closeTo(x, 12)));
});

import { transitionMatrix } from "obligor";
import { expect, test } from "vitest";
import { expectRefusal } from "../../support.js";

const AFTER = [
  [0.75, 0.1, 0.05, 0.1],
  [0.1, 0.5, 0.2, 0.2],
];
const BEFORE = AFTER.map(([a, b, d, nr]) => [a, b, nr, d]);
const SPREAD = [0.75 / 0.9, 0.1 / 0.9, 0.05 / 0.9, 0.125, 0.625, 0.25, 0, 0, 1];
const STAY = [0.85, 0.1, 0.05, 0.1, 0.7, 0.2, 0, 0, 1];

function expectEntries({ grades, matrix }, entries) {
  expect(grades).toEqual(["A", "B", "D"]);
  expect(matrix.flat()).toEqual(entries.map((entry) => expect.closeTo(entry, 14)));
}

test.each([
  ["A B D NR", AFTER],
  ["A B D WR", [...AFTER, [0, 0, 1, 0]]],
  ["A B D Withdrawn", [...AFTER, [0, 0, 1, 0], [0, 0, 0, 1]]],
  ["A B WR D", BEFORE],
  ["A B WR D", [...BEFORE, [0, 0, 0, 1]]],
])("a table with the columns %s needs withdrawn, and loses that column", (names, matrix) => {
  const grades = names.split(" ");
  expectEntries(transitionMatrix({ grades, matrix, withdrawn: "spread" }), SPREAD);
  expectEntries(transitionMatrix({ grades, matrix, withdrawn: "stay" }), STAY);
  const counts = matrix.map((row) => row.map((entry) => 200 * entry));
  expectEntries(transitionMatrix({ grades, counts, withdrawn: "spread" }), SPREAD);
  expectRefusal(() => transitionMatrix({ grades, matrix }), 'withdrawn: "spread"');
});

test("a column that has no name is not guessed at, and the error says what to do", () => {
  const options = { grades: ["A", "B", "D"], matrix: AFTER, withdrawn: "spread" };
  expectRefusal(() => transitionMatrix(options), 'call it "NR" or "WR"');
});

test("rows must sum to 1 with their withdrawn ratings", () => {
  const options = { grades: ["A", "B", "D", "NR"], matrix: AFTER.with(1, [0.1, 0.05, 0.2, 0.2]), withdrawn: "spread" };
  expectRefusal(() => transitionMatrix(options), 'The sum of matrix[1] (grade "B")');
});

test("NR with a row of its own, before default, is a grade", () => {
  const grades = ["A", "B", "NR", "D"];
  expect(transitionMatrix({ grades, matrix: [...BEFORE, [0, 0, 1, 0]] }).grades).toEqual(grades);
});

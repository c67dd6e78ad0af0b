import { referenceTable } from "../../../docs/examples/books.js";

export const GRADES = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"];

/** The options of `transitionMatrix` for one of the published tables. */
export function published(name) {
  const rows = referenceTable("transition-matrices-percent.csv").filter(({ matrix }) => matrix === name);
  return { grades: GRADES, matrix: rows.map((row) => GRADES.map((grade) => row[grade] / 100)) };
}

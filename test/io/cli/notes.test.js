import { expect, test } from "vitest";
import { notesIn } from "../../../src/io/cli/notes.ts";
import { range } from "../../support.js";

test("the notes of results and of the estimates within them are each given once", () => {
  const summary = { notes: ["of the run"], levels: [{ valueAtRisk: { value: 1, note: "of the VaR" } }] };
  const obligors = range(7, (i) => ({ id: `L${i}`, expectedShortfall: { value: 1, note: "of a row" } }));
  const figures = { losses: { notes: ["of the run"] }, contributions: { obligors, notes: ["of the shares"] } };
  expect(notesIn([summary, undefined, figures])).toEqual([
    "of the run",
    "of the VaR",
    "of the shares",
    'For "L0", "L1", "L2", "L3", "L4" and 2 more: of a row',
  ]);
});

import { createRng, gaussianCopula, migrationContributions, simulateMigrationLosses, transitionMatrix } from "obligor";
import { expect, test } from "vitest";
import { range } from "../../support.js";

const transitions = transitionMatrix({ grades: ["A", "D"], counts: [[90, 10]] });
const bookWith = (fields) => ({
  positions: range(4, (i) => ({ id: `p${i}`, grade: "A", values: [100, 40], ...(i > 0 && fields) })),
  transitions,
  copula: gaussianCopula({ correlation: 0.2 }),
});
const run = (fields) => simulateMigrationLosses({ ...bookWith(fields), paths: 2000, rng: createRng(1) });

test.each([
  ..."csa CSA_ID CSAThreshold hasCsa collateral colateral guarantor Guarantee garantía".split(" "),
  ..."margin INITIALMARGIN hair_cut cdsHedge cds-hedge".split(" "),
  "Collateral Value",
])("a field named %s gets a note, and changes no figure", (key) => {
  const { notes, losses } = run({ [key]: 5 });
  expect(notes[0]).toMatch(`positions[1] (id "p1") and 2 more have the field "${key}", which is not modelled`);
  expect(losses).toEqual(run({}).losses);
});

test("a field that is empty, or that only looks like one of those, gets none", () => {
  const fields = { collateral: 0, guarantor: "None", csa: false, haircut: null, marginalPd: 1, hedgeFund: true };
  expect(run(fields).notes).toBeUndefined();
});

test("the note follows the run into its contributions", () => {
  const fields = { guarantor: "Parent" };
  expect(String(migrationContributions({ ...bookWith(fields), losses: run(fields), level: 0.9 }))).toMatch("guarantor");
});

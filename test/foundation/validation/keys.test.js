import { calibrateMerton, customContract, nthToDefault, simulateLosses, tranche } from "obligor";
import { test } from "vitest";
import { expectRefusal } from "../../support.js";

test.each([
  ["references", "pool", nthToDefault],
  ["n", "rank", nthToDefault],
  ["names", "pool", tranche],
  ["attach", "attachment", tranche],
  ["maturty", "maturity", tranche],
  ["pool", "references", customContract],
  ["numPaths", "paths", simulateLosses],
  ["RNG", "rng", simulateLosses],
])("the unknown key %s suggests %s", (key, meant, call) => {
  expectRefusal(() => call({ [key]: 1 }), `Did you mean "${meant}"? Allowed: `);
});

test.each([
  ["currency", nthToDefault],
  ["constructor", nthToDefault],
  ["x", simulateLosses],
  ["sigma", calibrateMerton],
])("the unknown key %s resembles none, and gets the list alone", (key, call) => {
  expectRefusal(() => call({ [key]: 1 }), new RegExp(`^Unknown key "${key}" in \\w+\\. Allowed: `));
});

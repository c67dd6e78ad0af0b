import { createRequire } from "node:module";
import * as esm from "obligor";
import { expect, test } from "vitest";

const cjs = createRequire(import.meta.url)("obligor");

test("an error that one build throws is an instance of the other's class", () => {
  expect(cjs.InputError).not.toBe(esm.InputError);
  expect(() => cjs.flatHazard(-1)).toThrow(esm.InputError);
  expect(() => esm.flatHazard(-1)).toThrow(cjs.InputError);
});

test.each([
  ["InputError", "ConvergenceError"],
  ["ConvergenceError", "InputError"],
])("instanceof %s holds between builds and for subclasses, and for nothing else", (name, other) => {
  class Child extends esm[name] {}
  class Sibling extends esm[name] {}
  class Grandchild extends Child {}
  const kinds = [Error, esm[name], cjs[name], Child, Sibling, cjs[other]];
  const kindsOf = (value) => kinds.filter((kind) => value instanceof kind);
  expect(kindsOf(new cjs[name]())).toEqual(kinds.slice(0, 3));
  expect(kindsOf(new esm[name]())).toEqual(kinds.slice(0, 3));
  expect(kindsOf(new Grandchild())).toEqual(kinds.slice(0, 4));
  expect([Object.assign(new Error(), { name }), esm[name].prototype].map(kindsOf)).toEqual([[Error], [Error]]);
  expect([null, undefined, name, { name }].flatMap(kindsOf)).toEqual([]);
});

// What users wrote and stored under earlier releases keeps working. .ci/recordRelease.js wrote the files of releases/.
import * as obligor from "obligor";
import { expect, test } from "vitest";
import { expectClose } from "../support.js";
import { PAGES, programsOf, runPrograms, runSnippet, TSDOC_EXAMPLES } from "./examples.js";
import { figuresOf } from "./storedValues.js";
import { read, RELEASES } from "./tools.js";

const current = new Set([
  ...PAGES.flatMap((page) => programsOf(read(page))),
  ...TSDOC_EXAMPLES.map(([, code]) => code),
]);

/** Each released example once, but for those that the docs still show, which docs.test.js runs. */
function released(kind) {
  const examples = RELEASES.flatMap((release) => JSON.parse(read(`${release}/examples.json`))[kind]);
  const files = new Map(examples.map(([file, code]) => [code, file]));
  return [...files].filter(([code]) => !current.has(code)).map(([code, file]) => ({ file, code }));
}

test.concurrent.for(released("programs"))("a released example of $file runs", async ({ code }, { expect }) => {
  const { printed } = await runPrograms([code]);
  expect(printed[0]).not.toMatch(/NaN|undefined/);
});

test.each(released("snippets"))("a released TSDoc example in $file runs", async ({ code }) => {
  await expect(runSnippet(code)).resolves.toBeUndefined();
});

test.each(RELEASES)("the JSON of %s opens, and gives the figures that it gave", (release) => {
  const { values, figures } = JSON.parse(read(`${release}/stored.json`));
  const found = figuresOf(obligor, values);
  expect(found).toHaveLength(figures.length);
  found.forEach((figure, i) => expectClose(figure, figures[i], 1e-6));
});

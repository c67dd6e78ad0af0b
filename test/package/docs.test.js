// Runs everything that the docs show. After a change that moves their output: npm run test:package -- --update
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PAGES, programsOf, runPrograms, runSnippet, TSDOC_EXAMPLES } from "./examples.js";
import { read, ROOT, run } from "./tools.js";

test.concurrent.for(PAGES.filter((page) => read(page).includes("```js")))(
  "the examples of %s run, and print what follows them",
  async (page, { expect }) => {
    const { printed, charts } = await runPrograms(programsOf(read(page)));
    const rewritten = read(page).replace(/(```js\n[^]*?```\n)(\n```text\n[^]*?```\n)?/g, (_, block, shown) => {
      const output = printed.shift();
      return shown || output ? `${block}\n\`\`\`text\n${output}\`\`\`\n` : block;
    });
    await expect(rewritten).toMatchFileSnapshot(join(ROOT, page));
    if (page === "README.md") await expect(charts["losses.svg"]).toMatchFileSnapshot(join(ROOT, "docs/losses.svg"));
  },
);

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const targets = [...read(page).matchAll(/\]\(([^)#:]+)(#[^)]*)?\)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});

test("the validation page is what its script prints", async () => {
  await expect(run(process.execPath, ["docs/examples/validation.js"])).toMatchFileSnapshot(
    join(ROOT, "docs/validation.md"),
  );
});

test("the script of Turnbull's tables prints all six", () => {
  const printed = run(process.execPath, ["docs/examples/turnbull.js", "2000"]);
  expect(
    printed
      .match(/^## Table \d/gm)
      .map((heading) => heading.at(-1))
      .join(""),
  ).toBe("1222334456");
  expect(printed).not.toMatch(/NaN|undefined/);
});

test("the report runs on its sample and on a file, and a bad file gives one line", () => {
  const report = (...args) => run(process.execPath, ["docs/examples/report.js", "--paths", "5000", ...args]);
  expect(report()).toMatch(/Economic capital 99.9%[^]*Granularity adjustment[^]*Largest contributions/);
  expect(report(join(ROOT, "test/fixtures/lumpy-50.csv"))).toMatch(
    /1,812,494.39 in closed form[^]*ASRF VaR +30,380,238/,
  );
  expect(() => report(join(ROOT, "test/fixtures/basel-risk-weights.csv"))).toThrow(
    /\nError: Line 1 has no column for ead[^\n]*\n\n$/,
  );
});

test.each(TSDOC_EXAMPLES)("a TSDoc example in %s runs, and gives the figures that it shows", async (_, code) => {
  const shows = (value, figures) => {
    const expected = figures.match(/-?[\d.]+(e-?\d+)?/g);
    const rounded = (x, text) =>
      text.includes("e") ? x.toExponential(text.indexOf("e") - 2) : x.toFixed(text.split(".")[1]?.length ?? 0);
    expect(Array.from(value.length ? value : [value], (x, i) => Number(rounded(x, expected[i])) + 0)).toEqual(
      expected.map(Number),
    );
  };
  await expect(runSnippet(code, shows)).resolves.toBeUndefined();
});

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import * as obligor from "obligor";
import { readPortfolio } from "obligor/csv";
import { readWorkbook } from "obligor/xlsx";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { expectClose } from "../support.js";
import { bankWorkbook, workbook } from "../workbook.js";
import { chromium, emptyFolder, read, ROOT, run, tool } from "./tools.js";

/** From a file to its tail risk. Its text is run in each runtime, so it uses nothing but its arguments. */
async function mainJob(library, read, simulations) {
  const rows = Array.from({ length: 300 }, (_, i) => `${(1 + (i % 17)) / 1000},${100 + i},0.45,0.2`);
  const { portfolio, correlation } = read(["pd,ead,lgd,rho", ...rows].join("\n"));
  const book = { portfolio, copula: library.gaussianCopula({ correlation }), paths: 50000, rng: library.createRng(1) };
  const runs = [
    await simulations.simulateLosses(book),
    await simulations.importanceSampleLosses({ ...book, target: { level: 0.999 } }),
  ];
  return runs.flatMap((losses) => [
    library.valueAtRisk(losses, 0.999).value,
    library.expectedShortfall(losses, 0.999).value,
  ]);
}

async function expectSameFigures(printed) {
  const [found, expected] = [JSON.parse(printed), await mainJob(obligor, readPortfolio, obligor)];
  expect(found).toHaveLength(4);
  found.forEach((figure, i) => expectClose(figure, expected[i], 1e-12));
}

const IMPORTS = 'import * as library from "obligor"; import { readPortfolio } from "obligor/csv";';
const ON_BOTH = `for (const on of [library, createPool({ threads: 2 })]) console.log(JSON.stringify(await (${mainJob})(library, readPortfolio, on)));`;
const SCRIPTS = {
  "main.mjs": `${IMPORTS} import { createPool } from "obligor/parallel"; ${ON_BOTH}`,
  "main.cjs": `const library = require("obligor"), { readPortfolio } = require("obligor/csv"), { createPool } = require("obligor/parallel");
    (async () => { ${ON_BOTH} })();`,
};

const folders = { pack: emptyFolder(), tarball: emptyFolder(), git: emptyFolder() };
const tarball = inject("tarball");
beforeAll(() => {
  for (const [from, source] of [
    ["tarball", tarball],
    ["git", `git+${pathToFileURL(ROOT)}`],
  ]) {
    for (const [name, text] of Object.entries({ "package.json": "{}", ...SCRIPTS }))
      writeFileSync(join(folders[from], name), text);
    run("npm", ["install", "--prefer-offline", "--no-audit", source], { cwd: folders[from] });
  }
});
afterAll(() => Object.values(folders).forEach((folder) => rmSync(folder, { recursive: true })));

test("publint and attw pass", () => {
  expect(run(tool("publint"), ["run", tarball, "--strict"])).toContain("All good");
  expect(run(tool("attw"), [tarball, "--profile", "node16"])).not.toContain("This package does not contain types");
});

describe.each(["tarball", "git"])("installed from %s", (from) => {
  test.each([
    ["Node, as ESM", process.execPath, ["main.mjs"]],
    ["Node, as CommonJS", process.execPath, ["main.cjs"]],
    ["Deno", tool("deno"), ["run", "-A", "main.mjs"]],
  ])("%s gives the same figures, on a pool too", async (_, command, args) => {
    const [plain, pooled] = run(command, args, { cwd: folders[from] }).trim().split("\n");
    expect(pooled).toBe(plain);
    await expectSameFigures(plain);
  });
});

test("renderSvg works from CommonJS, and names its peers when they are missing", () => {
  const script = `const { plotLossHistogram, renderSvg } = require("obligor/plot");
    renderSvg(plotLossHistogram([1, 2])).then(console.log, (error) => console.log(error.message));`;
  expect(run(process.execPath, ["-e", script])).toMatch(/^<svg/);
  expect(run(process.execPath, ["-e", script], { cwd: folders.tarball })).toContain("npm install vega vega-lite");
});

const domInChromium = (file) => run(...chromium(folders.pack, "--dump-dom", String(pathToFileURL(file))));

describe("the obligor command", () => {
  const installed = (...args) =>
    run(join(folders.tarball, "node_modules/.bin/obligor"), args, { cwd: folders.tarball });

  test("runs after an install, and says which optional packages it lacks", () => {
    writeFileSync(join(folders.tarball, "book.csv"), "id,pd,ead,lgd\nA,0.01,1000,0.5\nB,0.02,3000,0.5");
    expect(installed("book.csv", "--out", "out")).toMatch(/35.00 in closed form[^]*Method +exact/);
    const page = readFileSync(join(folders.tarball, "out/report.html"), "utf8");
    expect(page).toMatch(/npm install vega vega-lite[^]*<table>/);
    expect(page).not.toContain("<svg");
    writeFileSync(
      join(folders.tarball, "book.xlsx"),
      workbook({
        Loans: [
          ["pd", "ead", "lgd"],
          [0.01, 7000, 0.5],
        ],
      }),
    );
    expect(installed("book.xlsx", "--out", "out")).toContain("35.00 in closed form");
  });

  test("writes a page on which, in Chromium, markup in the file stays text", () => {
    const markup = "<img src=x id=bad></svg><b id=bad>&amp;";
    const [book, out] = [join(folders.pack, "marked.csv"), join(folders.pack, "report")];
    writeFileSync(book, `id,sector,pd,ead,lgd\n${`${markup},${markup},0.01,1000,0.5\n`.repeat(2)}`);
    run(process.execPath, ["dist/cli.js", book, "--paths", "2000", "--currency", markup, "--out", out]);
    // The page itself lets no script run, so the questions are put from another that holds it.
    const probe = `const page = frames[0].document;
      const showing = (selector) => [...page.querySelectorAll(selector)].filter((node) => node.textContent.includes(MARKUP));
      document.body.textContent = JSON.stringify({
        strays: page.querySelectorAll("#bad, img, script, link, [href], [src]").length,
        charts: [...page.querySelectorAll("figure > svg")].filter((svg) => svg.getBBox().width > 300).length,
        asText: ["td", "li", "dd", "svg text"].map((selector) => showing(selector).length > 0),
      });`;
    const page = JSON.stringify(readFileSync(join(out, "report.html"), "utf8"));
    const script = `const MARKUP = ${JSON.stringify(markup)}, frame = document.querySelector("iframe");
      frame.onload = () => { ${probe} }; frame.srcdoc = ${page};`;
    writeFileSync(join(out, "probe.js"), script);
    writeFileSync(
      join(out, "probe.html"),
      '<meta charset="utf-8"><body><iframe></iframe><script src="probe.js"></script>',
    );
    const found = JSON.parse(/<body>(.*)<\/body>/s.exec(domInChromium(join(out, "probe.html")))[1]);
    expect(found).toEqual({ strays: 0, charts: 2, asText: [true, true, true, true] });
  });
});

function bundle(contents) {
  const options = { bundle: true, minify: true, write: false, platform: "browser", logLevel: "error" };
  return buildSync({ ...options, stdin: { contents, resolveDir: folders.tarball } }).outputFiles[0].text;
}

test.each([
  ["createRng", 8],
  ["valueAtRisk", 14],
  ["mertonPd", 40],
])("importing %s from the root costs at most %d kB", (name, limit) => {
  expect(bundle(`import { ${name} } from "obligor"; console.log(${name});`).length).toBeLessThanOrEqual(1000 * limit);
});

describe("an ES-module bundle for Node", () => {
  /** Bundles where the optional peers are installed, and runs where nothing is. */
  function runBundle(contents) {
    const outfile = join(folders.pack, "bundle.mjs");
    buildSync({ bundle: true, platform: "node", format: "esm", outfile, stdin: { contents, resolveDir: ROOT } });
    return run(process.execPath, [outfile], { cwd: folders.pack });
  }

  test("gives the same figures", async () => {
    const main = `console.log(JSON.stringify(await (${mainJob})(library, readPortfolio, library)));`;
    await expectSameFigures(runBundle(`${IMPORTS} ${main}`));
  });

  test("reads a workbook, and has Student's t and matrix functions", () => {
    const figures = async (library, read, open, bytes) => {
      const transitions = library.transitionMatrix({
        grades: ["A", "D"],
        matrix: [
          [0.9, 0.1],
          [0, 1],
        ],
      });
      const { portfolio } = read("pd,ead,lgd\n0.01,100,0.5\n0.02,300,0.5");
      const copula = library.studentCopula({ correlation: 0.2, degreesOfFreedom: 5 });
      return JSON.stringify([
        await open(Uint8Array.from(bytes)),
        library.transitionsOver(transitions, 0.5),
        library.exactUnexpectedLoss({ portfolio, copula }),
      ]);
    };
    const bytes = [...bankWorkbook()];
    const printed = runBundle(`${IMPORTS} import { readWorkbook } from "obligor/xlsx";
      process.stdout.write(await (${figures})(library, readPortfolio, readWorkbook, [${bytes}]));`);
    return expect(figures(obligor, readPortfolio, readWorkbook, bytes)).resolves.toBe(printed);
  });

  // The other two rest on CommonJS packages that require Node's own modules, so they must stay external.
  const { exports } = JSON.parse(read("package.json"));
  const subpaths = Object.keys(exports).filter((key) => !/parallel|bullmq|package/.test(key));

  test("loads every subpath but parallel and bullmq", () => {
    const lines = subpaths.map(
      (key, k) => `import * as m${k} from "obligor${key.slice(1)}"; console.log(Object.keys(m${k}).length > 0);`,
    );
    expect(runBundle(lines.join("\n"))).toBe("true\n".repeat(subpaths.length));
  });
});

test("a browser bundle gives the same figures in Chromium", async () => {
  const show =
    "(figures) => (document.body.textContent = JSON.stringify(figures)), (error) => (document.body.textContent = error)";
  const script = bundle(
    `${IMPORTS} import * as plot from "obligor/plot"; globalThis.plot = plot; (${mainJob})(library, readPortfolio, library).then(${show});`,
  );
  writeFileSync(join(folders.pack, "main.js"), script);
  writeFileSync(join(folders.pack, "index.html"), '<meta charset="utf-8"><body><script src="main.js"></script>');
  const page = domInChromium(join(folders.pack, "index.html"));
  await expectSameFigures(/<body>(.*)<\/body>/s.exec(page)[1]);
});

test.each(["portfolio", "counterparty"])("the cells of the %s notebook run in Deno", (name) => {
  const { cells } = JSON.parse(readFileSync(join(ROOT, `docs/notebooks/${name}.ipynb`), "utf8"));
  const code = cells.filter(({ cell_type }) => cell_type === "code").map(({ source }) => source.join(""));
  writeFileSync(join(folders.tarball, "cells.mjs"), [...code, 'console.log("finished")'].join(";\n"));
  expect(run(tool("deno"), ["run", "-A", "cells.mjs"], { cwd: folders.tarball })).toContain("finished");
});

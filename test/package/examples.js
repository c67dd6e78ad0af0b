// Finds the examples of the docs and of TSDoc, and runs them.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { bankWorkbook } from "../workbook.js";
import { ENV, read, ROOT } from "./tools.js";

/** The files of a folder, as paths from the root of the repository. */
export const filesIn = (folder, ending, root = ROOT) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((file) => file.endsWith(ending) && !file.startsWith("api"))
    .map((file) => `${folder}/${file}`);

export const pagesIn = (root) => ["README.md", ...filesIn("docs", ".md", root)];

/** The programs of a page. Each is JavaScript and strict TypeScript at once. */
export const programsOf = (text) => [...text.matchAll(/```js\n([^]*?)```/g)].map(([, code]) => code);

/** Each TSDoc example, after the name of its file. */
export const snippetsIn = (root) =>
  filesIn("src", ".ts", root).flatMap((file) =>
    [...read(file, root).matchAll(/```ts\n([^]*?) \* ```/g)].map(([, code]) => [file, code.replace(/^ \* ?/gm, "")]),
  );

export const [PAGES, TSDOC_EXAMPLES] = [pagesIn(ROOT), snippetsIn(ROOT)];

/** A TSDoc example may use any export of these without importing it. */
export const MODULES = Object.fromEntries(
  await Promise.all(
    ["", "/bullmq", "/csv", "/parallel", "/plot", "/xlsx"]
      .map((subpath) => `obligor${subpath}`)
      .concat("pure-rand/generator/mersenne")
      .map(async (name) => [name, await import(name)]),
  ),
);

/** Runs a TSDoc example. A line that ends in a comment of figures calls `shows` with its value and those figures. */
export function runSnippet(code, shows = () => {}) {
  const body = code.replace(/^import .*/gm, "").replace(/^(\S.*);\s\/\/ (\[?-?\d[-\d.e, ]*\]?)$/gm, 'shows($1, "$2");');
  const scope = Object.assign({ shows, console: { log: String } }, ...Object.values(MODULES));
  const { code: call } = transformSync(`(async () => { ${body} })()`, { loader: "ts" });
  return new Function(...Object.keys(scope), `return ${call}`)(...Object.values(scope));
}

/** Runs programs one after another in a folder of their own. It gives what each printed, and the charts that they wrote. */
export async function runPrograms(programs) {
  // Inside the package, they can still import it by name.
  const cwd = mkdtempSync(join(ROOT, ".examples-"));
  try {
    writeFileSync(join(cwd, "bank.xlsx"), bankWorkbook());
    const printed = [];
    for (const code of programs) {
      const args = ["--input-type=module", "--eval", code];
      printed.push((await promisify(execFile)(process.execPath, args, { cwd, env: ENV, timeout: 500_000 })).stdout);
    }
    const charts = readdirSync(cwd).filter((file) => file.endsWith(".svg"));
    return { printed, charts: Object.fromEntries(charts.map((file) => [file, readFileSync(join(cwd, file), "utf8")])) };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

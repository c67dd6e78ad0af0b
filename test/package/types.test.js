// Compiles users' code as strict TypeScript against the packed package, with none of its dependencies installed.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { filesIn, MODULES, PAGES, programsOf, TSDOC_EXAMPLES } from "./examples.js";
import { emptyFolder, read, RELEASES, ROOT, run } from "./tools.js";

const compilerOptions = {
  strict: true,
  module: "nodenext",
  target: "es2023",
  lib: ["es2023"],
  types: ["node"],
  // As the author of a package would, which fails if an inferred type has no public name.
  declaration: true,
  noEmit: true,
};

const importsOf = (names) =>
  Object.entries(MODULES).map(([path, module]) => `import { ${Object.keys(module).filter(names)} } from "${path}";`);

/** In a block, the example's own names may hide the imported ones. */
function withImports(code) {
  const own = code.match(/^import .*/gm) ?? [];
  const imported = new Set(own.join().match(/\w+/g));
  const imports = [...own, ...importsOf((name) => !imported.has(name) && code.includes(name))];
  return `${imports.join(" ")} {\n${code.replace(/^import .*/gm, "")}}`;
}

/** Calls each of today's functions with whatever arguments a release took. */
function releasedCalls(api) {
  const names = [...api.matchAll(/^declare function (\w+)/gm)].map(([, name]) => name);
  return [
    ...importsOf((name) => names.includes(name)),
    `declare namespace released { ${api.replace(/^obligor.*|^declare /gm, "")} }`,
    ...names.map((name) => `(...args: Parameters<typeof released.${name}>) => ${name}(...args);`),
  ].join("\n");
}

const sources = [
  // The types of papaparse, which one example imports, need this name from the DOM.
  ["dom.d.ts", "type BufferSource = ArrayBufferView | ArrayBuffer;"],
  ...PAGES.flatMap((page) => programsOf(read(page)).map((code, k) => [`${basename(page)}.${k + 1}.mts`, code])),
  ...TSDOC_EXAMPLES.map(([file, code], k) => [`${basename(file, ".ts")}.${k}.mts`, withImports(code)]),
  ...filesIn("test/package/programs", "ts").map((file) => [basename(file), read(file)]),
  ...RELEASES.map((release) => [`${basename(release)}.mts`, releasedCalls(read(`${release}/api.txt`))]),
];

test("every example and user's program compiles, and so does every call that a release took", () => {
  const folder = emptyFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const installed = join(folder, "node_modules/obligor");
  mkdirSync(installed, { recursive: true });
  run("tar", ["-xzf", inject("tarball"), "-C", installed, "--strip-components=1"]);
  mkdirSync(join(folder, "node_modules/@types"));
  // The examples themselves import these.
  for (const name of ["@types/node", "@types/papaparse", "pure-rand"])
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  for (const [name, text] of sources) writeFileSync(join(folder, name), text);
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(run(join(ROOT, "node_modules/.bin/tsc"), [], { cwd: folder })).toBe("");
});

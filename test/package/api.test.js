import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { read, RELEASES, ROOT } from "./tools.js";

const { exports } = JSON.parse(read("package.json"));
const entries = Object.entries(exports).flatMap(([subpath, target]) =>
  target.import ? [[subpath, join(ROOT, target.import.types)]] : [],
);

/** The names of each subpath, and then every declaration. */
function describeApi() {
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const [checker, printer] = [program.getTypeChecker(), ts.createPrinter({ removeComments: true })];
  const declarations = new Map();
  const lists = entries.map(([subpath, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    for (const symbol of symbols) {
      const nodes = (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations;
      const printed = nodes.map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
      declarations.set(symbol.name, printed.join("\n").replace(/^export /gm, ""));
    }
    return `obligor${subpath.slice(1)}: ${symbols
      .map(({ name }) => name)
      .sort()
      .join(" ")}`;
  });
  return [...lists, ...[...declarations.keys()].sort().map((name) => declarations.get(name))].join("\n\n");
}

const api = describeApi();

const namesIn = (text) =>
  [...text.matchAll(/^(obligor\S*): (.*)/gm)].flatMap(([, path, names]) =>
    names.split(" ").map((name) => `${path} ${name}`),
  );

test("the public API is the committed one", async () => {
  await expect(`${api}\n`).toMatchFileSnapshot("api.txt");
});

test.each(RELEASES)("every name of %s is still exported from its subpaths", (release) => {
  const [released, present] = [namesIn(read(`${release}/api.txt`)), new Set(namesIn(api))];
  expect(released).toContain("obligor/portfolio simulateLosses");
  expect(released.filter((name) => !present.has(name))).toEqual([]);
});

// An ESLint rule. The published ones pass over imports of types, which tie files together as much as any other.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** The source files that `text` imports, each with the offset of its path in the text. */
const importsIn = (file, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(file), fileName.replace(/(\.js)?$/, ".ts")), pos }))
    .filter(({ target }) => existsSync(target));

const known = new Map();

function importsOf(file) {
  const text = readFileSync(file, "utf8");
  if (known.get(file)?.text !== text) known.set(file, { text, imports: importsIn(file, text) });
  return known.get(file).imports;
}

/** A chain of imports that leads from `file` to `goal`, if there is one. */
function chainTo(goal, file, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const { target } of importsOf(file)) {
    const rest = chainTo(goal, target, visited);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

export default {
  create: ({ cwd, filename, report, sourceCode }) => ({
    Program() {
      const visited = new Set();
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const chain = chainTo(filename, target, visited)?.map((file) => relative(cwd, file));
        if (chain)
          report({
            loc: sourceCode.getLocFromIndex(pos),
            message: `This import leads back here: ${chain.join(" > ")}`,
          });
      }
    },
  }),
};

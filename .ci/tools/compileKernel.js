// Compiles the kernel into binary.ts and bindings.ts of src/foundation/kernel. With --check, fails if either is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import { CommonFlags } from "assemblyscript";
import asc from "assemblyscript/asc";
import { bindingsOf } from "./kernelBindings.js";

const FOLDER = "src/foundation/kernel";
// The kernel's own constants and buffers take the first page of memory; kernel.ts lays its arrays out after it.
const FLAGS =
  "-O3 --enable simd --noAssert --use abort= --runtime stub --importMemory --zeroFilledMemory --noExportMemory --initialMemory 1";

/** The compiler wants a `!` on each imported record, where TypeScript's grammar, and so the linter, allows none. */
function trustImports({ sources }) {
  for (const { statements } of sources.filter(({ isLibrary }) => !isLibrary))
    for (const variable of statements.flatMap(({ declarations = [] }) => declarations))
      if (variable?.is(CommonFlags.Declare)) variable.set(CommonFlags.DefinitelyAssigned);
}

const outputs = {};
let program;
const { error, stderr } = await asc.main(
  [`${FOLDER}/assembly/index.ts`, "--outFile", "wasm", "--textFile", "wat", ...FLAGS.split(" ")],
  {
    writeFile: (name, contents) => void (outputs[name] = contents),
    transforms: [{ afterParse: trustImports, afterInitialize: (initialized) => void (program = initialized) }],
  },
);
if (error) throw new Error(stderr.toString());

const lines = Buffer.from(outputs.wasm)
  .toString("base64")
  .match(/.{1,112}/g);
for (const [file, body] of [
  [`${FOLDER}/binary.ts`, `export const KERNEL_BASE64 = \`\n${lines.join("\n")}\`;\n`],
  [`${FOLDER}/bindings.ts`, bindingsOf(program, outputs.wat)],
]) {
  const source = `// Generated from assembly/ by \`npm run kernel\`. Do not edit.\n${body}`;
  if (!process.argv.includes("--check")) writeFileSync(file, source);
  else if (readFileSync(file, "utf8") !== source) throw new Error(`${file} is out of date. Run: npm run kernel`);
}

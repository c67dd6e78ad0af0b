// Compiles the kernel into src/foundation/kernel/binary.ts. With --check, fails if that file is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const TARGET = "src/foundation/kernel/binary.ts";
// The kernel's own constants take the first page of memory; kernel/kernel.ts lays its arrays out after it.
const FLAGS = "-O3 --enable simd --noAssert --runtime stub --importMemory --noExportMemory --initialMemory 1";

let binary;
const { error, stderr } = await asc.main(
  ["src/foundation/kernel/assembly/index.ts", "--outFile", "kernel.wasm", ...FLAGS.split(" ")],
  { writeFile: (_, contents) => void (binary = contents) },
);
if (error) throw new Error(stderr.toString());

const lines = Buffer.from(binary)
  .toString("base64")
  .match(/.{1,112}/g);
const source = `// Generated from assembly/ by \`npm run kernel\`. Do not edit.
export const KERNEL_BASE64 = \`\n${lines.join("\n")}\`;\n`;
if (!process.argv.includes("--check")) writeFileSync(TARGET, source);
else if (readFileSync(TARGET, "utf8") !== source) throw new Error(`${TARGET} is out of date. Run: npm run kernel`);

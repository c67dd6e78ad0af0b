// node .ci/recordRelease.js <name> <a built checkout of the release>
// Keeps what test/package needs in order to hold later versions to that release's promises.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { pagesIn, programsOf, snippetsIn } from "../test/package/examples.js";
import { figuresOf, valuesToStore } from "../test/package/storedValues.js";
import { read, ROOT } from "../test/package/tools.js";

const [name, root] = process.argv.slice(2);
const library = await import(pathToFileURL(resolve(root, "dist/index.js")));
const values = valuesToStore(library);
const programs = pagesIn(root).flatMap((page) => programsOf(read(page, root)).map((code) => [page, code]));
const files = {
  "api.txt": read("test/package/api.txt", root),
  "examples.json": JSON.stringify({ programs, snippets: snippetsIn(root) }, null, 1),
  "stored.json": JSON.stringify({ values, figures: figuresOf(library, values) }),
};
const folder = join(ROOT, "test/package/releases", name);
mkdirSync(folder, { recursive: true });
for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);

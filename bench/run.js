// npm run bench [-- section ...]
import { cpus } from "node:os";
import * as capital from "./sections/capital.js";
import * as cubes from "./sections/cubes.js";
import * as desk from "./sections/desk.js";
import * as files from "./sections/files.js";
import * as portfolio from "./sections/portfolio.js";
import * as provisions from "./sections/provisions.js";
import * as scale from "./sections/scale.js";
import * as startUp from "./sections/startUp.js";
import * as tail from "./sections/tail.js";
import * as throughTime from "./sections/throughTime.js";
import * as tranches from "./sections/tranches.js";

const sections = {
  ...portfolio,
  ...tail,
  ...capital,
  ...throughTime,
  ...tranches,
  ...desk,
  ...cubes,
  ...provisions,
  ...scale,
  ...startUp,
  ...files,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
const unknown = wanted.find((name) => !Object.hasOwn(sections, name));
if (unknown) {
  console.error(`There is no section "${unknown}". Choose from: ${Object.keys(sections).join(", ")}.`);
  process.exit(1);
}
console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}\n`);
for (const name of wanted) await sections[name]();

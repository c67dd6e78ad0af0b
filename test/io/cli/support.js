import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { afterAll } from "vitest";
import { emptyFolder, ROOT } from "../../package/tools.js";

/** A folder that holds some files, and ways to run the command there and to read what it wrote. */
export function commandFolder(files = {}) {
  const folder = emptyFolder();
  afterAll(() => rmSync(folder, { recursive: true }));
  for (const [name, data] of Object.entries(files)) writeFileSync(join(folder, name), data);
  /** As `npm start` runs it: in the package's folder, for a user who stands in another. */
  const start = (args) =>
    spawnSync(process.execPath, ["docs/examples/report.js", ...args.split(" ")], {
      cwd: ROOT,
      env: { ...process.env, INIT_CWD: folder },
      encoding: "utf8",
    });
  const read = (file) => readFileSync(join(folder, file), "utf8");
  const table = (file) => Papa.parse(read(file), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
  return { folder, start, read, table };
}

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, expect, test } from "vitest";
import { emptyFolder, ROOT } from "../../package/tools.js";
import { range } from "../../support.js";

const folder = emptyFolder();
afterAll(() => fs.rmSync(folder, { recursive: true }));
const at = (...names) => join(folder, ...names);
fs.writeFileSync(at("book.csv"), ["pd,ead,lgd", ...range(20, (i) => `0.01,${1 + i},1`)].join("\n"));

const CLI = join(ROOT, "dist/cli.js");
/** Runs a line of shell, in which `obligor` is the command. */
const shell = (line) =>
  spawnSync("sh", ["-c", `obligor() { "${process.execPath}" "${CLI}" "$@"; }; ${line}`], {
    cwd: folder,
    encoding: "utf8",
  });
const contentsOf = (name) => fs.readdirSync(at(name)).map((file) => [file, fs.readFileSync(at(name, file), "utf8")]);

test.each([
  ["is a file", "touch a; obligor book.csv --out a", "must be a folder"],
  ["is under a file", "touch b; obligor book.csv --out b/c", "ENOTDIR"],
  [
    "has a folder in a file's place",
    "mkdir -p d/summary.csv; obligor book.csv --out d",
    "summary.csv: it is not a file",
  ],
  ["has no room", "ulimit -f 0; obligor book.csv --out e", "Cannot write e/report.html: EFBIG"],
])("an output folder that %s is refused before the work", (_, line, message) => {
  const { status, stdout, stderr } = shell(line);
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(/^Error: .*\n$/)]);
  expect(stderr).toContain(message);
});

test("when one file cannot be written in full, the folder stays as it was", { tags: "long" }, () => {
  shell("obligor book.csv --out whole; chmod 600 whole/summary.csv");
  const before = contentsOf("whole");
  const { status, stderr } = shell("ulimit -f 16; obligor book.csv --level 0.9 --out whole");
  expect([status, stderr]).toEqual([1, expect.stringContaining("Cannot write whole/report.html")]);
  expect(contentsOf("whole")).toEqual(before);
  shell("obligor book.csv --level 0.9 --out whole");
  expect(contentsOf("whole")).not.toEqual(before);
  expect(fs.statSync(at("whole/summary.csv")).mode & 0o777).toBe(0o600);
});

test
  .runIf(fs.existsSync("/dev/full"))
  .each(["obligor book.csv > /dev/full", "obligor --help > /dev/full", "ulimit -f 1; obligor book.csv > cut.txt"])(
  "%s fails with one line",
  (line) => {
    const { status, stderr } = shell(line);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^Error: Cannot write to standard output.*\n$/)]);
  },
);

test("a closed pipe ends the command quietly, and the files are still written", async () => {
  const child = spawn(process.execPath, [CLI, "book.csv", "--out", "piped"], { cwd: folder });
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
  expect(fs.existsSync(at("piped/report.html"))).toBe(true);
});

test("progress shows on a terminal, and is then rubbed out", () => {
  const asTerminal = "data:text/javascript,process.stderr.isTTY=true";
  const { stderr } = spawnSync(process.execPath, ["--import", asTerminal, CLI, at("book.csv")], { encoding: "utf8" });
  expect(stderr).toMatch(/Convolving [1-9]\d?%[^]*Finding contributors/);
  expect(stderr.endsWith("\r\x1b[K")).toBe(true);
  expect(shell("obligor book.csv").stderr).toBe("");
});

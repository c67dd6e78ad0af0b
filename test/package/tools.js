import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const read = (file, root = ROOT) => readFileSync(join(root, file), "utf8");

/** A folder for each release, named by its commit. */
export const RELEASES = readdirSync(join(ROOT, "test/package/releases")).map((name) => `test/package/releases/${name}`);

export const ENV = { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" };

/** One of the tools that `npm ci --prefix .ci/tools` installs. */
export const tool = (name) => join(ROOT, ".ci/tools/node_modules/.bin", name);

export const emptyFolder = () => mkdtempSync(join(tmpdir(), "obligor-"));

/** Runs a command, and returns what it printed. A failure shows all its output. */
export function run(command, args, options) {
  try {
    return execFileSync(command, args, {
      cwd: ROOT,
      env: ENV,
      encoding: "utf8",
      stdio: "pipe",
      timeout: 500_000,
      ...options,
    });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** The command and the arguments for a headless Chromium that keeps its profile in a folder. */
export function chromium(folder, ...args) {
  const quiet =
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
  const flags = [
    "--headless",
    ...quiet.split(" "),
    `--user-data-dir=${join(folder, "profile")}`,
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ];
  return [process.env.CHROMIUM ?? "chromium", [...flags, ...args]];
}

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "tsup";

const { exports, version } = JSON.parse(readFileSync("package.json", "utf8")) as { exports: object; version: string };
const modules = Object.keys(exports)
  .filter((subpath) => subpath !== "." && subpath !== "./package.json")
  .map((subpath) => subpath.slice(2));
const folderOf = (name: string) =>
  readdirSync("src")
    .map((group) => `src/${group}/${name}`)
    .find(existsSync);
const publicEntries = {
  index: "src/index.ts",
  ...Object.fromEntries(modules.map((name) => [name, `${folderOf(name)}/index.ts`])),
};

// These files import dependencies that do not tree-shake. As entries they get chunks of their own, which a user's
// bundler can drop whole.
const heavy = ["special/normal", "special/normalQuantile", "special/student", "special/chiScale"];

// Shards merge only within one build. An install from git has no new version number, so the source is hashed too.
const source = createHash("sha256");
const files = readdirSync("src", { recursive: true, encoding: "utf8" }).map((file) => file.replaceAll("\\", "/"));
for (const file of files.filter((name) => name.endsWith(".ts")).sort()) {
  source.update(readFileSync(`src/${file}`, "utf8").replaceAll("\r\n", "\n"));
}

export default defineConfig({
  entry: {
    ...publicEntries,
    ...Object.fromEntries(
      heavy.map((name) => [`internal/${name.split("/")[1]}`, `src/foundation/numerics/${name}.ts`]),
    ),
    cli: "src/io/cli/main.ts",
    "internal/worker": "src/run/parallel/worker.ts",
  },
  format: ["esm", "cjs"],
  target: "es2022",
  splitting: true,
  // Rollup then writes the CommonJS. The default writer turns import() into require(), which cannot load vega.
  treeshake: true,
  shims: true,
  clean: true,
  removeNodeProtocol: false,
  define: { OBLIGOR_BUILD: JSON.stringify(`${version}+${source.digest("hex").slice(0, 12)}`) },
  dts: { entry: publicEntries, compilerOptions: { ignoreDeprecations: "6.0" } },
});

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { build, type Plugin } from "esbuild";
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

const sources = readdirSync("src", { recursive: true, encoding: "utf8" })
  .map((file) => `src/${file.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".ts"))
  .sort()
  .map((file) => ({ file, text: readFileSync(file, "utf8").replaceAll("\r\n", "\n") }));

// Shards merge only within one build. An install from git has no new version number, so the source is hashed too.
const sourceHash = sources.reduce((hash, { text }) => hash.update(text), createHash("sha256")).digest("hex");

// Our dependencies do not tree-shake. As an entry, a file that imports one gets a chunk of its own, which a user's
// bundler can drop whole.
const dependencyEntries = Object.fromEntries(
  sources
    .filter(
      ({ file, text }) => !/^src\/(io|run)\//.test(file) && /^(import (?!type)|export |\} ).*from "[^.]/m.test(text),
    )
    .map(({ file }) => [`internal/${basename(file, ".ts")}`, file]),
);

/**
 * esbuild makes a chunk for each set of entries that share code, which would be about a hundred, and Node spends longer
 * on opening them than on running them. So each entry above `foundation` is made to reach all of the root entry's
 * code, which then falls into few chunks. A user's bundler still drops what is unused.
 */
const fewChunks: Plugin = {
  name: "few-chunks",
  setup(build) {
    build.onResolve({ filter: /src\/.+\/index\.ts$/ }, ({ kind, path }) =>
      kind === "entry-point" && !path.includes("/foundation/") ? { path, namespace: "entry" } : undefined,
    );
    build.onLoad({ filter: /^/, namespace: "entry" }, ({ path }) => ({
      contents: `export * from "${path}"; export {} from "./src/index.ts";`,
      resolveDir: ".",
    }));
    build.onLoad({ filter: /(cli.main|node.worker)\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}export {} from ${JSON.stringify(resolve("src/index.ts"))};`,
      loader: "ts",
    }));
  },
};

const licences = new Set(["This build includes code from stdlib (https://stdlib.io), under the terms below.\n"]);

/**
 * The functions that we take from @stdlib are over 400 CommonJS files, slow to load one by one, so they are copied into
 * the build. This gathers their licences. It also leaves out their logger, `debug`, which requires "tty": an ES-module
 * bundle cannot do that.
 */
const copiedPackages: Plugin = {
  name: "copied-packages",
  setup(build) {
    build.onResolve({ filter: /^debug$/ }, ({ path }) => ({ path, namespace: "silent" }));
    build.onLoad({ filter: /^/, namespace: "silent" }, () => ({ contents: "module.exports = () => () => {};" }));
    build.onEnd(({ metafile }) => {
      for (const file of Object.keys(metafile?.inputs ?? {})) {
        const [folder] = /^.*node_modules\/@stdlib\/[^/]+/.exec(file) ?? [];
        for (const name of folder ? ["NOTICE", "LICENSE"] : []) licences.add(readFileSync(`${folder}/${name}`, "utf8"));
      }
    });
  },
};

const define = { OBLIGOR_BUILD: JSON.stringify(`${version}+${sourceHash.slice(0, 12)}`) };

/** All that a Web Worker runs, as one script. It holds a copy of each package that it uses, so their licences are kept. */
async function webWorkerScript(): Promise<string> {
  const { outputFiles, metafile } = await build({
    entryPoints: ["src/run/parallel/browser/worker.ts"],
    bundle: true,
    minify: true,
    legalComments: "none",
    target: "es2022",
    write: false,
    metafile: true,
    define,
    plugins: [copiedPackages],
  });
  for (const file of Object.keys(metafile.inputs)) {
    const [folder, name] = /^.*node_modules\/([^@/]+)/.exec(file) ?? [];
    const terms = folder && [`${folder}/LICENSE`, `${folder}/README.md`].find(existsSync);
    if (terms) licences.add(`The Web Worker includes ${name}:\n\n${readFileSync(terms, "utf8")}`);
  }
  return outputFiles[0].text;
}

/** One tree of declarations serves both formats. It is marked as CommonJS, which ES modules may import too. */
function writeDeclarations(): void {
  const flags = "--noEmit false --noCheck --declaration --emitDeclarationOnly --rootDir src --outDir dist/types";
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags.split(" ")], { stdio: "inherit" });
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
  for (const [name, file] of Object.entries(publicEntries)) {
    const text = `export * from "${file.replace(/^src(.*)\.ts$/, "./types$1.js")}";\n`;
    for (const ending of ["d.ts", "d.cts"]) writeFileSync(`dist/${name}.${ending}`, text);
  }
}

export default defineConfig(async ({ dts = true }) => ({
  entry: {
    ...publicEntries,
    ...dependencyEntries,
    cli: "src/io/cli/main.ts",
    "internal/worker": "src/run/parallel/node/worker.ts",
    "parallel.browser": "src/run/parallel/browser/index.ts",
  },
  format: ["esm", "cjs"],
  target: "es2022",
  splitting: true,
  // Rollup then writes the CommonJS. The default writer turns import() into require(), which cannot load vega.
  treeshake: { moduleSideEffects: false },
  // CommonJS needs its shim for import.meta.url. The ES modules need none.
  shims: true,
  esbuildOptions: (options, { format }) => void (format === "esm" && delete options.inject),
  clean: true,
  removeNodeProtocol: false,
  noExternal: [/^@stdlib\//],
  esbuildPlugins: [fewChunks, copiedPackages],
  // esbuild labels each copied file with its path, which a user's minifier could not shorten.
  plugins: [
    {
      name: "short-labels",
      renderChunk: (code) => ({ code: code.replace(/"[^"\n]*node_modules\/[^"\n]*"\(/g, "load(") }),
    },
  ],
  define: { ...define, OBLIGOR_WEB_WORKER: JSON.stringify(await webWorkerScript()) },
  async onSuccess() {
    writeFileSync("dist/THIRD_PARTY_LICENSES", [...licences].join("\n"));
    if (dts) writeDeclarations();
  },
}));

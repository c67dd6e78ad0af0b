import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import noImportCircles from "./.ci/noImportCircles.js";

/** The layers of src, lowest first. A folder imports only from its own group and from the layers below it. */
const LAYERS = [["foundation"], ["parts"], ["engine"], ["bankingBook", "tradingBook"], ["run"], ["io"]];
/** The folders that may touch the platform. The root entry leaves them out. */
const EDGES = ["src/io/**", "src/run/parallel/**", "src/run/bullmq/**"];
const KERNEL = "src/foundation/kernel/assembly/*.ts";
const PLATFORM = {
  regex: "^(node:|piscina|papaparse|bullmq|ioredis|vega|fflate|sax$|crc-32)",
  message: "Only the edges may touch the platform.",
};

const layerRules = LAYERS.flatMap((layer, level) =>
  layer.flatMap((group) => {
    const barred = LAYERS.slice(level).flatMap((groups) => groups.filter((other) => other !== group));
    const upward = {
      regex: `^(\\.\\./)+(${[...barred, "index\\.js"].join("|")})(/|$)`,
      message: `${group} imports only from the layers below it.`,
    };
    const files = [`src/${group}/**`];
    return [
      { files, rules: { "no-restricted-imports": ["error", { patterns: [upward] }] } },
      {
        files,
        ignores: EDGES,
        rules: {
          "no-restricted-imports": ["error", { patterns: [upward, PLATFORM] }],
          "no-restricted-globals": ["error", "process", "Buffer", "console", "require"],
        },
      },
    ];
  }),
);

export default defineConfig(
  { ignores: ["dist", "docs/api", "coverage"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.ts"], extends: [typescript.configs.strict] },
  {
    files: ["src/**/*.ts"],
    ignores: [KERNEL],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
  },
  // AssemblyScript's own compiler checks its types. It can force a method to be inlined, but not a function.
  { files: [KERNEL], rules: { "@typescript-eslint/no-extraneous-class": "off" } },
  layerRules,
  {
    files: ["src/**/*.ts"],
    plugins: { local: { rules: { "no-import-circles": noImportCircles } } },
    rules: { "local/no-import-circles": "error" },
  },
);

import { defineConfig } from "vitest/config";

const project = (name, options) => ({
  test: {
    name,
    tags: [{ name: "long", description: "A study that takes over a second or so, and is left out of npm test." }],
    testTimeout: 120_000,
    hookTimeout: 600_000,
    isolate: false,
    // Tests import the built package as users do, and it runs as Node itself loads it.
    server: { deps: { external: [/\/dist\//] } },
    ...options,
  },
});

const models = { include: ["test/**/*.test.js"], exclude: ["test/run/bullmq/**", "test/package/**"] };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("unit", { ...models, tagsFilter: ["!long"] }),
      project("long", { ...models, tagsFilter: ["long"] }),
      project("redis", { include: ["test/run/bullmq/*.test.js"] }),
      project("package", {
        include: ["test/package/*.test.js"],
        globalSetup: "test/package/packOnce.js",
        maxConcurrency: 2,
      }),
    ],
  },
});

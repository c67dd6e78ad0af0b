import { defineConfig } from "vitest/config";

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude,
    testTimeout: 120_000,
    hookTimeout: 600_000,
    isolate: false,
    // Tests import the built package as users do, and it runs as Node itself loads it.
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      project("unit", ["test/**/*.test.js"], ["test/run/bullmq/**", "test/package/**"]),
      project("redis", ["test/run/bullmq/*.test.js"]),
      project("package", ["test/package/*.test.js"]),
    ],
  },
});

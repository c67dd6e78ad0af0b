import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { chromium, emptyFolder, ROOT } from "./tools.js";

const post = (outcome) => fetch("/", { method: "POST", body: JSON.stringify(outcome) });

/** Bundles a function of the library and `createPool`, runs it on a page in Chromium, and gives what it returned. */
function onPage(job, headers) {
  const contents = `import * as obligor from "obligor"; import { createPool } from "obligor/parallel";
    (${job})(obligor, createPool).catch((error) => ({ error: error.message })).then(${post});`;
  return postedBy('<script type="module" src="main.js"></script>', contents, headers);
}

async function postedBy(html, contents, headers = {}) {
  const options = { bundle: true, format: "esm", minify: true, write: false, logLevel: "error" };
  const script = buildSync({ ...options, stdin: { contents, resolveDir: ROOT } }).outputFiles[0].text;
  const server = createServer((request, response) => {
    if (request.method === "POST") return json(request).then((outcome) => server.emit("outcome", outcome));
    const isScript = request.url === "/main.js";
    response.writeHead(200, { "content-type": `text/${isScript ? "javascript" : "html"};charset=utf-8`, ...headers });
    return response.end(isScript ? script : html);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const folder = emptyFolder();
  const browser = spawn(...chromium(folder, `http://127.0.0.1:${server.address().port}/`), {
    stdio: "ignore",
    detached: true,
  });
  onTestFinished(async () => {
    server.close().closeAllConnections();
    // Its own group of processes, as its children go on writing to the folder after it.
    process.kill(-browser.pid, "SIGKILL");
    await once(browser, "exit");
    rmSync(folder, { recursive: true, maxRetries: 10 });
  });
  return (await once(server, "outcome"))[0];
}

async function usePool(obligor, createPool) {
  const portfolio = Array.from({ length: 300 }, (_, i) => ({ pd: (1 + (i % 17)) / 1000, ead: 100 + i, lgd: 0.45 }));
  const book = { portfolio, copula: obligor.gaussianCopula({ correlation: 0.2 }) };
  const run = (paths) => ({ ...book, paths, rng: obligor.createRng(1) });
  const losses = obligor.simulateLosses(run(20_000));
  const calls = {
    simulateLosses: () => run(100_000),
    importanceSampleLosses: () => ({ ...run(20_000), target: { level: 0.999 } }),
    riskContributions: () => ({ ...book, losses, level: 0.99 }),
    exactLosses: () => book,
    fitAssetCorrelation: () => ({ obligors: [500, 520, 480], defaults: [4, 19, 7] }),
  };
  const pool = createPool({ threads: 2 });
  const looks = (result) => JSON.stringify(result) + result;
  const isSame = async ([name, options]) => looks(await pool[name](options())) === looks(obligor[name](options()));
  const same = await Promise.all(Object.entries(calls).map(isSame));

  const controller = new AbortController();
  const stoppable = { ...run(5e7), signal: controller.signal, onProgress: () => controller.abort() };
  const size = { length: 900 };
  const matrix = Array.from(size, (_, i) => Array.from(size, (_, j) => (i === j ? 1 : 0.6 * Math.cos(i * j + i + j))));
  const errors = await Promise.all(
    [
      pool.simulateLosses(stoppable),
      ...[0, 1].map(() => pool.nearestCorrelation(matrix, { signal: AbortSignal.timeout(300) })),
      pool.valueAtRisk([1], 99),
    ].map((call) => call.catch((error) => [error.name, error instanceof obligor.InputError && error.path])),
  );
  const sameAfter = await Promise.all(Object.entries(calls).slice(0, 2).map(isSame));
  await pool.close();
  return { same, errors, sameAfter };
}

test("in Chromium, a bundled pool gives the plain call's bits, stops on an abort and goes on", async () => {
  expect(await onPage(usePool)).toEqual({
    same: [true, true, true, true, true],
    errors: [
      ["AbortError", false],
      ["TimeoutError", false],
      ["TimeoutError", false],
      ["InputError", ["level"]],
    ],
    sameAfter: [true, true],
  });
});

test("a page's policy must allow the workers, and the error says so", async () => {
  const mean = async (_, createPool) => (await createPool({ threads: 2 }).expectedLoss([1, 3])).value;
  const policy = (workers) => ({
    "content-security-policy": `script-src 'self' 'wasm-unsafe-eval'; worker-src ${workers}`,
  });
  expect(await onPage(mean, policy("'self'"))).toEqual({ error: expect.stringContaining("worker-src blob:") });
  expect(await onPage(mean, policy("blob:"))).toBe(2);
});

test("the page that the docs show runs to its summary", async () => {
  const docs = readFileSync(`${ROOT}/docs/scale.md`, "utf8");
  const [html, script] = ["html", "mjs"].map((kind) => docs.split(`\`\`\`${kind}\n`)[1].split("```")[0]);
  const shown = 'document.querySelector("progress").value, document.querySelector("pre").textContent';
  expect(await postedBy(html, `${script}; (${post})([${shown}]);`)).toEqual([1, expect.stringContaining("VaR 99.9%")]);
});

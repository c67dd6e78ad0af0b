import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

const children = [];

async function start(command, args, ready) {
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  children.push(child);
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => String(text).includes(ready) && resolve());
    child.on("error", reject).on("exit", (code) => reject(new Error(`${command} ended with ${code}`)));
  });
  return child;
}

export function stopChildren() {
  for (const child of children.splice(0)) child.kill("SIGKILL");
}

export async function listening() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return [server, server.address().port];
}

export async function freePort() {
  const [placeholder, port] = await listening();
  await once(placeholder.close(), "close");
  return port;
}

export async function startRedis(...flags) {
  const port = await freePort();
  const server = await start(
    "redis-server",
    ["--bind", "127.0.0.1", "--port", String(port), "--save", "", ...flags],
    "Ready to accept",
  );
  return [server, `redis://127.0.0.1:${port}`];
}

/** Runs a module that has `options`, until it prints "ready". */
export function startScript(script, options) {
  const source = `const options = ${JSON.stringify(options)};\n${script}`;
  return start(process.execPath, ["--input-type=module", "-e", source], "ready");
}

/** A worker that closes when its input ends. */
export function startWorkerProcess(connection, stallMilliseconds = 2000, library = "obligor/bullmq") {
  const script = `
    import { startWorker } from ${JSON.stringify(library)};
    const worker = await startWorker({ ...options, onError() {} });
    process.stdin.resume().on("end", () => worker.close());
    console.log("ready");`;
  return startScript(script, { connection, stallMilliseconds });
}

/** Keys other than the few, of fixed size, that BullMQ keeps for a queue as such. */
export const keysLeftIn = async (redis) =>
  (await redis.keys("*")).filter((key) => !/bull:\w+:(meta|id|pc|marker|stalled-check)$/.test(key));

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export { printTable } from "../docs/examples/markdown.js";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

/** The least time of a few runs, in seconds, and the last result. The baseline is timed the same way. */
export async function timed(run, repeats = 3) {
  let [seconds, result] = [Infinity];
  for (let i = 0; i < repeats; i++) {
    const started = performance.now();
    result = await run(i);
    seconds = Math.min(seconds, (performance.now() - started) / 1000);
  }
  return { seconds, result };
}

/** Runs a model of baseline.py on one thread. Its preparation is not timed; ours is. */
export function numpy(model, job) {
  // Settings that pin OpenBLAS to an older processor would slow the baseline and flatter us.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_"));
  const env = { ...Object.fromEntries(inherited), OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
  const input = JSON.stringify({ model, ...job });
  return JSON.parse(execFileSync(process.env.PYTHON ?? "python3", [beside("baseline.py")], { input, env }));
}

export const fastest = (runs) => runs.reduce((best, run) => (run.seconds < best.seconds ? run : best));

/** Our best time and the baseline's. They take turns, so that a busy spell of the machine does not fall on one alone. */
export async function inTurns(run, model, job) {
  const [ours, theirs] = [[], []];
  for (let turn = 0; turn < 3; turn++) {
    ours.push(await timed(run));
    theirs.push(numpy(model, job));
  }
  return [fastest(ours), fastest(theirs)];
}

/** A ratio of times means nothing unless both sides computed the same thing. */
export function checkAgreement(name, ours, theirs) {
  const gap = Math.abs(ours.value - theirs.value) / Math.hypot(ours.standardError, theirs.standardError);
  if (!(gap < 5)) throw new Error(`${name}: we give ${ours.value}, but the baseline gives ${theirs.value}.`);
}

/** Runs a case of large.js in a process of its own, for its time and its peak memory. */
export function inOwnProcess(name, size) {
  return JSON.parse(execFileSync(process.execPath, [beside("large.js"), name, String(size)]));
}

export const digits = (x) => Number(x.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });

/** How many paths would bring an estimate's standard error to 1% of its value. */
export function pathsForOnePercent({ value, standardError }, paths) {
  return Math.ceil(paths * (standardError / (0.01 * value)) ** 2);
}

/** The library as built in the folder that EARLIER names, a clone of another commit, if it is set. */
export async function earlierLibrary() {
  return process.env.EARLIER && import(pathToFileURL(join(process.env.EARLIER, "dist/index.js")));
}

/** The least processor time of a few runs, in seconds. Other work on the machine hardly moves it. */
export function processorSeconds(run, repeats = 1) {
  let seconds = Infinity;
  for (let i = 0; i < repeats; i++) {
    const started = process.cpuUsage();
    run();
    const { user, system } = process.cpuUsage(started);
    seconds = Math.min(seconds, (user + system) / 1e6);
  }
  return seconds;
}

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { digits, printTable } from "../measure.js";

/** The processor time of a new process that runs some code in a package's folder, in seconds. */
function secondsOf({ code, cwd }) {
  const script = `${code} const { user, system } = process.cpuUsage(); console.log((user + system) / 1e6);`;
  return Number(execFileSync(process.execPath, ["--input-type=module", "--eval", script], { cwd }));
}

/** EARLIER names the folder of another built checkout, to compare with. */
export function startUp() {
  const folders = [fileURLToPath(new URL("../..", import.meta.url)), process.env.EARLIER].filter(Boolean);
  const runs = [{ code: "" }, ...folders.map((cwd) => ({ code: 'import "obligor";', cwd }))];
  const turns = Array.from({ length: 15 }, () => runs.map(secondsOf));
  const [bare, ...loaded] = runs.map((_, k) => Math.min(...turns.map((turn) => turn[k])));
  const [ours, base] = loaded.map((seconds) => seconds - bare);
  const compared = base ? [digits(base), `${digits(base / ours)}x`] : ["", ""];
  printTable(
    ["Cold process", "Bare Node, seconds", "Above that", "The other build", "Ratio"],
    [['`import "obligor"`', digits(bare), digits(ours), ...compared]],
  );
}

import { fstatSync, writeFileSync } from "node:fs";

/** A stream's error is thrown unless something listens. Those of standard output reach `print`'s callback too. */
export function ignoreStreamErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
}

function write(text: string): Promise<void> | void {
  // Node's stream for a file drops the rest of a write that is cut short, as by a full disk.
  if (fstatSync(1).isFile()) return writeFileSync(1, text);
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

let readerHasLeft = false;

/** Prints a line, or fails if it cannot. A reader that has left, as `head` does, is no failure. */
export async function print(line: string): Promise<void> {
  if (readerHasLeft) return;
  try {
    await write(`${line}\n`);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    readerHasLeft = code === "EPIPE" || code === "ECONNRESET";
    if (!readerHasLeft)
      throw Object.assign(new Error(`Cannot write to standard output: ${message}`, { cause }), { code });
  }
}

/** One line on a terminal that says how far each step under way has got. Elsewhere it writes nothing. */
export class ProgressLine {
  private readonly steps = new Set<{ readonly label: string; fraction: number }>();
  private shown = "";

  /** Starts a step, and returns its `onProgress`. */
  start(label: string): (fraction: number) => void {
    const step = { label, fraction: 0 };
    this.steps.add(step);
    this.show();
    return (fraction) => {
      step.fraction = fraction;
      if (fraction >= 1) this.steps.delete(step);
      this.show();
    };
  }

  clear(): void {
    this.steps.clear();
    this.show();
  }

  private show(): void {
    if (!process.stderr.isTTY) return;
    const steps = Array.from(this.steps, ({ label, fraction }) => `${label} ${Math.floor(100 * fraction)}%`);
    // A line that wraps could not be written over.
    const line = steps.join(", ").slice(0, (process.stderr.columns || 80) - 1);
    if (line !== this.shown) process.stderr.write(`\r\x1b[K${line}`);
    this.shown = line;
  }
}

import { randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../../foundation/validation/errors.js";

/** Where a path leads, so that a link is written through and not replaced. */
const targetOf = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

/** In the same folder, as only there is a rename one step. */
const temporaryFor = (path: string): string => join(dirname(path), `.${basename(path)}.${randomUUID()}.tmp`);

/** The system's own message names no file, or the temporary one. */
function naming(path: string, action: () => void): void {
  try {
    action();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw Object.assign(new Error(`Cannot write ${path}: ${message.replace(/, \w+( '.*)?$/, "")}.`, { cause }), {
      code,
    });
  }
}

/** Fails now if {@link writeWhole} would for any reason that can be known. Only a trial finds a full or read-only disk. */
export function checkWritable(path: string): void {
  const target = targetOf(path);
  const isThere = existsSync(target);
  if (isThere && !statSync(target).isFile()) throw new InputError(`Cannot write ${path}: it is not a file.`);
  naming(path, () => {
    if (isThere) accessSync(target, constants.W_OK);
    const trial = temporaryFor(target);
    try {
      writeFileSync(trial, "\n", { flag: "wx" });
    } finally {
      rmSync(trial, { force: true });
    }
  });
}

/** No file is touched until all have been written in full under other names. One that is replaced keeps its permissions. */
export function writeWhole(files: readonly (readonly [path: string, text: string])[]): void {
  const targets = files.map(([path]) => targetOf(path));
  const temporaries = targets.map(temporaryFor);
  try {
    files.forEach(([path, text], k) => {
      const mode = statSync(targets[k], { throwIfNoEntry: false })?.mode;
      naming(path, () => writeFileSync(temporaries[k], text, { flag: "wx", flush: true, mode }));
    });
    files.forEach(([path], k) => naming(path, () => renameSync(temporaries[k], targets[k])));
  } finally {
    for (const temporary of temporaries) rmSync(temporary, { force: true });
  }
}

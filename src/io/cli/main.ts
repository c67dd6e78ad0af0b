#!/usr/bin/env node
import { harmless } from "../../foundation/display/table.js";
import { ConvergenceError, InputError } from "../../foundation/validation/errors.js";
import { modelledBook } from "./book.js";
import { readInputs } from "./input/inputs.js";
import { runModel } from "./model.js";
import { prepareFolder, writeFolder } from "./output/folder.js";
import { ignoreStreamErrors, print } from "./output/terminal.js";
import { textOf } from "./output/text.js";
import { readPrevious } from "./previous.js";
import { reportOf } from "./report.js";
import { inFlags } from "./settings/inFlags.js";
import { readSettings } from "./settings/settings.js";
import { USAGE } from "./settings/usage.js";

async function main(args: string[]): Promise<void> {
  const settings = readSettings(args);
  if (!settings) return print(USAGE);
  const inputs = await readInputs(settings);
  const book = modelledBook(inputs, settings);
  const previous = settings.previous && (await readPrevious(settings.previous, inputs));
  if (settings.out) prepareFolder(settings.out, [inputs, ...(previous ? [previous.inputs] : [])]);
  const report = reportOf(
    { inputs, modelled: book, previous },
    await runModel(book, previous?.modelled, settings),
    settings,
  );
  let written: string[] | undefined;
  try {
    await print(textOf(report));
  } finally {
    // The work is done, so the files are worth having even if standard output has failed.
    if (settings.out) written = await writeFolder(settings.out, report);
  }
  if (written) await print(`\n${written.join("\n")}`);
}

ignoreStreamErrors();
main(process.argv.slice(2)).catch((error: Error) => {
  // Errors from the file system, from the arguments and for a missing package have a code.
  if (!(error instanceof InputError || error instanceof ConvergenceError || "code" in error)) throw error;
  console.error(`Error: ${harmless(inFlags(error.message)).replace(/\s+/g, " ")}`);
  process.exitCode = 1;
});

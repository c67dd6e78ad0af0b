#!/usr/bin/env node
import { harmless } from "../../foundation/display/table.js";
import { ConvergenceError, InputError } from "../../foundation/validation/errors.js";
import { modelledBook } from "./book.js";
import { prepareFolder, writeFolder } from "./folder.js";
import { readInputs } from "./inputs.js";
import { runModel } from "./model.js";
import { reportOf } from "./report.js";
import { inFlags, readSettings, USAGE } from "./settings.js";
import { textOf } from "./text.js";

async function main(args: string[]): Promise<void> {
  const settings = readSettings(args);
  if (!settings) return console.log(USAGE);
  const inputs = await readInputs(settings);
  const book = modelledBook(inputs, settings);
  if (settings.out) prepareFolder(settings.out, inputs);
  const report = reportOf(inputs, book, runModel(book, settings), settings);
  console.log(textOf(report));
  if (settings.out) console.log(`\n${(await writeFolder(settings.out, report)).join("\n")}`);
}

main(process.argv.slice(2)).catch((error: Error) => {
  // Errors from the file system, from the arguments and for a missing package have a code.
  if (!(error instanceof InputError || error instanceof ConvergenceError || "code" in error)) throw error;
  console.error(`Error: ${harmless(inFlags(error.message)).replace(/\s+/g, " ")}`);
  process.exitCode = 1;
});

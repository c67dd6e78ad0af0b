import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import { isArchive, isOldWorkbook } from "../../csv/cells/decode.js";
import type { TableData } from "../../csv/cells/source.js";
import { type OpenSheet, openSheets } from "../../xlsx/sheets.js";

/** Where an input came from, for the record. */
export interface Source {
  /** As the user wrote it, with the sheet of a workbook. */
  readonly name: string;
  readonly path: string;
  readonly sha256: string;
}

export interface Loaded<T> {
  readonly value: T;
  readonly source: Source;
  readonly notes: string[];
}

/** The reasons of more sheets than this would be too long to read. */
const MOST_REASONS = 3;

/** What `read` gives, or why it refused. */
function attempt<T>(read: () => T): T | InputError {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** The workbooks that have been opened, by their SHA-256. One often holds several of the inputs. */
const workbooks = new Map<string, Map<string, OpenSheet>>();

/** The sheet that was named, or else the only visible one that `read` accepts. A hidden sheet is often an old copy. */
function readSheet<T>(workbook: Map<string, OpenSheet>, wanted: string | undefined, read: (data: TableData) => T) {
  const sheets = [...workbook].map(([name, sheet]) => ({ name, ...sheet }));
  const names = sheets.map(({ name }) => name);
  if (wanted !== undefined) checkChoice(wanted, names, "The sheet");
  const filled = sheets.filter(({ name, empty }) => (wanted === undefined ? !empty : name === wanted));
  const hidden = filled.filter(({ name, hidden }) => hidden && name !== wanted);
  const tried = filled
    .filter((sheet) => !hidden.includes(sheet))
    .map(({ name, cells }) => ({ name, value: attempt(() => read(cells())) }));
  const sound = tried.filter((each): each is { name: string; value: T } => !(each.value instanceof InputError));
  const list = (some: { name: string }[]): string => some.map(({ name }) => show(name)).join(", ");
  if (sound.length > 1) throw new InputError(`The sheets ${list(sound)} could each be meant. Name one, as FILE#SHEET.`);
  const refused = tried.filter((each) => each !== sound[0]);
  const reasons = refused.map(({ name, value }) =>
    (value as InputError).message.replace(/^(?!Sheet )/, () => `Sheet ${show(name)}: `),
  );
  const ofHidden =
    hidden.length > 0 ? [`A hidden sheet is read only if it is named, as FILE#SHEET: ${list(hidden)}.`] : [];
  if (sound.length === 0) {
    const tooMany = `None of the sheets ${list(tried)} can be read as it is. To see why, name one, as FILE#SHEET.`;
    const why = [...(reasons.length > MOST_REASONS ? [tooMany] : reasons), ...ofHidden];
    throw new InputError(why.join(" ") || "The workbook is empty.");
  }
  // A sheet that has the columns, or whose cells cannot be read at all, may be the one that was meant.
  const faults = reasons.filter((reason) => !/has no column|no header/.test(reason));
  const others = [`The sheet ${list(sound)} was read, and not ${list(refused)}.`, ...faults].join(" ");
  return { ...sound[0], notes: [...(refused.length > 0 ? [others] : []), ...ofHidden] };
}

/** Reads a CSV file or a sheet of a workbook. With `named`, a refusal says which file it is about. */
export async function load<T>(
  given: string,
  read: (data: TableData) => T,
  { sheet, named }: { readonly sheet?: string; readonly named?: boolean },
): Promise<Loaded<T>> {
  const [, path = given, wanted = sheet] = (!existsSync(given) && /^(.*\.xls[xm])#(.+)$/is.exec(given)) || [];
  if (sheet !== undefined && wanted !== sheet)
    throw new InputError(`--sheet is ${show(sheet)}, but ${given} names another.`);
  const bytes = readFileSync(path);
  const source = { name: path, path, sha256: createHash("sha256").update(bytes).digest("hex") };
  try {
    if (isArchive(bytes) || isOldWorkbook(bytes)) {
      const workbook = workbooks.get(source.sha256) ?? (await openSheets(bytes));
      workbooks.set(source.sha256, workbook);
      const { name, value, notes } = readSheet(workbook, wanted, read);
      return { value, source: { ...source, name: `${path}#${name}` }, notes };
    }
    if (wanted !== undefined) throw new InputError(`The file is not a workbook, so it has no sheet ${show(wanted)}.`);
    return { value: read(bytes), source, notes: [] };
  } catch (error) {
    throw named && error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

import { formatNumber } from "../../foundation/display/format.js";
import { show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { PortfolioField } from "../csv/book/likeness.js";
import { spellingOf } from "../csv/cells/words.js";
import { type ModelledBook, modelledBook } from "./book.js";
import { rowName } from "./input/columns.js";
import { type Inputs, readInputs } from "./input/inputs.js";
import { inFlags } from "./settings/inFlags.js";
import type { Settings } from "./settings/settings.js";

/** The book of an earlier date, read as the present one was. */
export interface PreviousBook {
  readonly date?: string;
  readonly inputs: Inputs;
  readonly modelled: ModelledBook;
  /** How its rows were matched to the present book's, in words. */
  readonly description: string;
  /** Those that the present book does not have too. */
  readonly notes: string[];
}

/** The ids of a book's rows, which must tell them apart. */
function idsOf({ file, idColumn }: Inputs): Set<string> {
  const fix = "The two dates' rows are matched by id. Name a column that tells them apart with --column id=HEADER.";
  if (idColumn === undefined) throw new InputError(`The rows have no ids. ${fix}`);
  const ids = new Set<string>();
  file.portfolio.forEach(({ id }, row) => {
    if (id === undefined) throw new InputError(`${show(idColumn)} is empty for ${rowName(file, row)}. ${fix}`);
    if (ids.has(id)) throw new InputError(`${show(idColumn)} has ${show(id)} twice. ${fix}`);
    ids.add(id);
  });
  return ids;
}

async function readAt(settings: Settings, present: Inputs, now: ReadonlySet<string>): Promise<PreviousBook> {
  const inputs = await readInputs(settings);
  const [modelled, before] = [modelledBook(inputs, settings), idsOf(inputs)];
  const both = [...before].filter((id) => now.has(id)).length;
  const [kept, added, removed] = [both, now.size - both, before.size - both].map((count) => formatNumber(count));
  const key = [...new Set([inputs.idColumn, present.idColumn])].map(show).join(" and ");
  // An assumption that differs, such as the column of exposures, would pass for a change in the book.
  const own = Object.entries(inputs.file.columns) as [PortfolioField, string][];
  const fields = new Set([...own.map(([field]) => field), ...(Object.keys(present.file.columns) as PortfolioField[])]);
  const unlike = [...fields].flatMap((field) => {
    const [then, now] = [inputs, present].map(({ file }) => file.columns[field]);
    if (spellingOf(then ?? "") === spellingOf(now ?? "")) return [];
    const [first, second] = [then, now].map((header) => (header === undefined ? "no column" : show(header)));
    return `${field} was read from ${first}, and in the present one from ${second}.`;
  });
  const notes = [
    ...(both === 0 ? [`no row has an id of the present book's, under ${key}. Check --column id=HEADER.`] : []),
    ...unlike,
    ...inputs.notes.filter((note) => !present.notes.includes(note)),
  ];
  return {
    date: settings.date,
    inputs,
    modelled,
    description: `rows matched by ${key}: ${kept} in both books, ${added} new and ${removed} removed`,
    notes: notes.map((note) => `In the previous book: ${note}`),
  };
}

export async function readPrevious(settings: Settings, present: Inputs): Promise<PreviousBook> {
  const now = idsOf(present);
  try {
    return await readAt(settings, present, now);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`In the previous book: ${inFlags(error.message)}`) : error;
  }
}

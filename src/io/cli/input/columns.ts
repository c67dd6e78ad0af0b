import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { suggest } from "../../../foundation/validation/keys.js";
import type { PortfolioField } from "../../csv/book/likeness.js";
import type { PortfolioFile } from "../../csv/book/readPortfolio.js";
import { columnsNamed } from "../../csv/table/columnNamed.js";

/** A column of the book, as text. */
export interface Column {
  readonly header: string;
  readonly cells: readonly string[];
}

/** The headers that a user may mean by a name. */
export function headersLike(headers: readonly string[], wanted: string): string[] {
  return columnsNamed(headers, wanted).map((column) => headers[column]);
}

/** A row as a message names it. */
export function rowName({ portfolio }: PortfolioFile, row: number): string {
  const { id } = portfolio[row];
  return id === undefined ? `loan ${row + 1}` : show(id);
}

/** A column that a field has to itself is known only by what was read from it. */
function fieldCells({ portfolio, sectors, correlation = [] }: PortfolioFile, field: PortfolioField): string[] {
  if (field === "sector") return sectors ?? [];
  return portfolio.map(({ id = "", pd, ead, lgd }, i) => {
    if (field === "id") return id;
    const { mean, sd } = typeof lgd === "number" ? { mean: lgd, sd: 0 } : lgd;
    const own = { pd, ead, lgd: mean, lgdSd: sd, recovery: 1 - mean, correlation: correlation[i] };
    const value = field === "loading" ? Math.sqrt(correlation[i]) : own[field as keyof typeof own];
    return String(Number(value.toPrecision(14)));
  });
}

/** The column that a flag names, whether or not a field was read from it. `otherwise` is what else the flag takes. */
export function columnOf(file: PortfolioFile, wanted: string, flag: string, otherwise = ""): Column {
  const fields = Object.entries(file.columns) as [PortfolioField, string][];
  const headers = [...new Set([...fields.map(([, header]) => header), ...Object.keys(file.otherColumns)])];
  const found = headersLike(headers, wanted);
  if (found.length > 1) throw new InputError(`${flag} could mean any of the columns ${found.map(show).join(", ")}.`);
  if (found.length === 0) {
    const hint = suggest(wanted, headers) || `It has ${headers.map(show).join(", ")}.`;
    throw new InputError(`The book has no column ${show(wanted)}, which ${flag} names. ${hint} ${otherwise}`.trim());
  }
  const [header] = found;
  if (Object.hasOwn(file.otherColumns, header)) return { header, cells: file.otherColumns[header] };
  return { header, cells: fieldCells(file, fields.filter(([, name]) => name === header)[0][0]) };
}

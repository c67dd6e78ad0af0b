import { escapeHtml } from "../../../../foundation/display/table.js";
import type { Facts } from "../../book.js";

/** Text, or a share of 0 to 1 that is drawn as a bar behind its text. */
export type TableCell = string | { readonly text: string; readonly bar: number };

export function element(tag: string, text: string, className?: string): string {
  return `<${tag}${className ? ` class="${className}"` : ""}>${escapeHtml(text)}</${tag}>`;
}

function cellHtml(cell: TableCell): string {
  if (typeof cell === "string") return element("td", cell);
  const percent = Math.round(100 * Math.min(1, Math.max(0, cell.bar || 0)));
  return `<td class="bar" style="--bar:${percent}%">${escapeHtml(cell.text)}</td>`;
}

/** With more columns or a longer name, a row does not fit a phone, where the name then takes a line of its own. */
const PHONE = { columns: 4, letters: 32 };

/** A table, without the columns that are empty in every row. `remark` follows the title, and gives the unit. */
export function tableHtml(
  title: string,
  remark: string,
  header: readonly string[],
  body: readonly (readonly TableCell[])[],
  foot: readonly (readonly TableCell[])[] = [],
): string {
  const kept = [...header.keys()].filter((j) => j === 0 || [...body, ...foot].some((row) => row[j] !== ""));
  const isWide = kept.length > PHONE.columns || body.some(([name]) => (name as string).length > PHONE.letters);
  const rowsHtml = (rows: typeof body): string =>
    rows.map((row) => `<tr>${kept.map((j) => cellHtml(row[j] ?? "")).join("")}</tr>`).join("");
  return [
    `<table${isWide ? ' class="wide"' : ""}>`,
    `<caption>${escapeHtml(title)} ${element("small", remark)}</caption>`,
    `<thead><tr>${kept.map((j) => element("th", header[j])).join("")}</tr></thead>`,
    `<tbody>${rowsHtml(body)}</tbody>`,
    foot.length > 0 ? `<tbody class="total">${rowsHtml(foot)}</tbody>` : "",
    "</table>",
  ].join("");
}

export function factsHtml(facts: Facts): string {
  return `<dl>${facts.map(([subject, text]) => element("dt", subject) + element("dd", text)).join("")}</dl>`;
}

/** Side by side where there is room. */
export function columnsHtml(parts: readonly string[]): string {
  return `<div class="columns">${parts.map((part) => `<div>${part}</div>`).join("")}</div>`;
}

/** Nothing, if it has no parts. */
export function sectionHtml(heading: string, parts: readonly string[]): string {
  const body = parts.filter(Boolean).join("\n");
  return body && `<section>${element("h2", heading)}\n${body}</section>`;
}

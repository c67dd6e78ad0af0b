import { displayed } from "./hooks.js";

/** The first row is the header. The first column holds labels, and the others figures. */
export type Rows = readonly (readonly string[])[];

export function escapeHtml(text: string): string {
  // "$" and "\" go too, because notebooks hand text between them to MathJax.
  return text.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`).replace(/[$\\]/g, "<span>$&</span>");
}

/** A label may be a user's id, and control characters in it would drive their terminal. */
export function harmless(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

export function asText(title: string, table: Rows): string {
  const rows = table.map((row) => row.map(harmless));
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  const lines = rows.map((row) => row.map((cell, j) => (j ? cell.padStart(widths[j]) : cell.padEnd(widths[j]))));
  return [title, ...lines.map((cells) => cells.join("  ").trimEnd())].join("\n");
}

function asHtml(title: string, [header, ...body]: Rows): string {
  const line = (row: readonly string[], tag: string): string => {
    const cells = row.map(
      (cell, j) => `<${tag} style="text-align:${j ? "right" : "left"}">${escapeHtml(cell)}</${tag}>`,
    );
    return `<tr>${cells.join("")}</tr>`;
  };
  const head = `<caption>${escapeHtml(title)}</caption><thead>${line(header, "th")}</thead>`;
  return `<table>${head}<tbody>${body.map((row) => line(row, "td")).join("")}</tbody></table>`;
}

interface Table {
  readonly title: string;
  readonly rows: () => Rows;
  readonly notes: readonly string[];
}

/** Each result that shows as a table. */
const tables = /* @__PURE__ */ new WeakMap<object, Table>();

/** Makes a result log as a text table, and show as an HTML table in a notebook. Notes follow the table. */
export function displayedAsTable<T extends object>(
  value: T,
  title: string,
  rows: () => Rows,
  notes: readonly string[] = [],
): T {
  tables.set(value, { title, rows, notes });
  return displayed(
    value,
    () => [asText(title, rows()), ...notes.map((note) => `Note: ${harmless(note)}`)].join("\n"),
    () => ({ "text/html": asHtml(title, rows()) + notes.map((note) => `<p>Note: ${escapeHtml(note)}</p>`).join("") }),
  );
}

export function tableOf(result: object): Table | undefined {
  return tables.get(result);
}

export function isTable(result: object): boolean {
  return tables.has(result);
}

// Writes small .xlsx workbooks, for the tests and for the examples in the docs.
import { strToU8, zipSync } from "fflate";

const SPACE = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SPACE}/spreadsheetml/2006/main"`;
const LINK = `${SPACE}/officeDocument/2006/relationships`;
const OFFICE = "application/vnd.openxmlformats";

const escape = (text) => text.replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const links = (list) =>
  `<Relationships xmlns="${SPACE}/package/2006/relationships">${list
    .map(([type, target], k) => `<Relationship Id="r${k}" Type="${LINK}/${type}" Target="${target}"/>`)
    .join("")}</Relationships>`;

/**
 * The text of a workbook's parts, from the rows of each sheet, of up to 26 columns. A cell is text, a number, null, or
 * { value, format, formula, error }, where a format is the number of a built-in one, or a code such as "0.0%".
 */
export function workbookParts(sheets) {
  const formats = [0];
  const cellXml = (cell, at) => {
    if (cell === null) return "";
    if (typeof cell === "string") return `<c r="${at}" t="inlineStr"><is><t>${escape(cell)}</t></is></c>`;
    const { value, format = 0, formula, error } = typeof cell === "number" ? { value: cell } : cell;
    if (!formats.includes(format)) formats.push(format);
    const inner = (formula ? `<f>${formula}</f>` : "") + `<v>${error ?? value ?? ""}</v>`;
    return `<c r="${at}" s="${formats.indexOf(format)}"${error ? ' t="e"' : ""}>${inner}</c>`;
  };
  const rowXml = (row, i) =>
    `<row r="${i + 1}">${row.map((cell, j) => cellXml(cell, String.fromCharCode(65 + j) + (i + 1))).join("")}</row>`;
  const parts = Object.values(sheets).map((rows, k) => [
    `worksheets/sheet${k + 1}.xml`,
    `<worksheet ${MAIN}><sheetData>${rows.map(rowXml).join("")}</sheetData></worksheet>`,
  ]);
  const idOf = (format, k) => (typeof format === "number" ? format : 164 + k);
  const codes = formats.map((format, k) =>
    typeof format === "number" ? "" : `<numFmt numFmtId="${idOf(format, k)}" formatCode="${escape(format)}"/>`,
  );
  const styles = formats.map((format, k) => `<xf numFmtId="${idOf(format, k)}"/>`);
  const tabs = Object.keys(sheets).map((name, k) => `<sheet name="${escape(name)}" sheetId="${k + 1}" r:id="r${k}"/>`);
  return {
    "[Content_Types].xml": `<Types xmlns="${SPACE}/package/2006/content-types">
      <Default Extension="rels" ContentType="${OFFICE}-package.relationships+xml"/>
      <Default Extension="xml" ContentType="${OFFICE}-officedocument.spreadsheetml.worksheet+xml"/>
      <Override PartName="/xl/workbook.xml" ContentType="${OFFICE}-officedocument.spreadsheetml.sheet.main+xml"/>
      <Override PartName="/xl/styles.xml" ContentType="${OFFICE}-officedocument.spreadsheetml.styles+xml"/></Types>`,
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${LINK}"><sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links([...parts.map(([path]) => ["worksheet", path]), ["styles", "styles.xml"]]),
    "xl/styles.xml": `<styleSheet ${MAIN}><numFmts>${codes.join("")}</numFmts><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts.map(([path, xml]) => [`xl/${path}`, xml])),
  };
}

/** An archive of parts, each given as text or bytes. */
export function zipped(parts, options) {
  const entries = Object.entries(parts).map(([path, xml]) => [path, typeof xml === "string" ? strToU8(xml) : xml]);
  return zipSync(Object.fromEntries(entries), options);
}

/** The bytes of a workbook, from the rows of each sheet. */
export const workbook = (sheets) => zipped(workbookParts(sheets));

/** An invented bank, with its counterparties on one sheet and their instruments on another. */
export function bankWorkbook() {
  return workbook({
    Counterparties: [
      ["Counterparty ID", "Legal Name", "Sector", "PD (1Y)", "RSQ"],
      ["CP1", "Acme", "Retail", { value: 0.012, format: "0.00%" }, 0.18],
      ["CP2", "Borealis", "Energy", { value: 0.004, format: "0.00%" }, 0.24],
    ],
    Instruments: [
      ["Instrument ID", "Type", "Counterparty ID", "LGD", "EAD"],
      ["I1", "Revolver", "CP2", 0.45, 1_400_000],
      ["I2", "Term loan", "CP1", 0.3, 650_000],
      ["I3", "Bond", "CP2", 0.6, 900_000],
    ],
  });
}

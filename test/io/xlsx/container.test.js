import { createRng, InputError } from "obligor";
import { readMatrix, readPortfolio } from "obligor/csv";
import { readWorkbook } from "obligor/xlsx";
import { expect, test } from "vitest";
import { workbookParts, zipped } from "../../workbook.js";
import { BOOK, expectRejection, SHEET, sheetOf } from "./support.js";

const ROWS = [
  ["id", "pd", "ead", "lgd"],
  ["Müller", { value: 0.005, format: "0.0%" }, 1000, 0.45],
];
const CELLS = ROWS.map((row) => row.map((cell) => cell.value ?? cell));
const LINKS = "xl/_rels/workbook.xml.rels";
const changed = (ofText, ofName = (name) => name) =>
  Object.fromEntries(Object.entries(workbookParts({ Loans: ROWS })).map(([name, xml]) => [ofName(name), ofText(xml)]));
const same = (xml) => xml;

test.each([
  [
    "prefixes",
    changed((xml) =>
      xml
        .replace(/<(\/?)(?=\w)/g, "<$1x:")
        .replace("xmlns=", "xmlns:x=")
        .replace(/\br:id|:r=/g, (r) => r.replace("r", "q")),
    ),
  ],
  [
    "strict namespaces",
    changed((xml) =>
      xml.replace(/schemas.openxmlformats.org\/(spreadsheetml|officeDocument)\/2006/g, "purl.oclc.org/ooxml/$1"),
    ),
  ],
  ["no cell references", changed((xml) => xml.replace(/ r="\w+"/g, ""))],
  [
    "spaces, comments and single quotes",
    changed((xml) => xml.replace(/="([^"]*)"/g, " = '$1'").replace(/<c /g, "\n <!-- <c> --><c\n")),
  ],
  ["CDATA", changed((xml) => xml.replace(/<([tv])>([^<]*)/g, "<$1><![CDATA[$2]]>"))],
  ["UTF-16", changed((xml) => Buffer.from(`\ufeff${xml}`, "utf16le"))],
  ["Latin-1", changed((xml) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, "latin1"))],
  ["backslashes and capitals", changed(same, (name) => name.toUpperCase().replaceAll("/", "\\"))],
  [
    "absolute and escaped targets",
    changed((xml) => xml.replace('"worksheets/sheet1', '"/xl/../xl/worksheets/sheet%31')),
  ],
  [
    "parts in another folder",
    changed(
      (xml) => xml.replace('Target="xl/', 'Target="book/'),
      (name) => name.replace(/^xl/, "book"),
    ),
  ],
])("a workbook with %s is read", async (_, parts) => {
  expect(await readWorkbook(zipped(parts))).toEqual({ Loans: CELLS });
});

/** The same archive with every size and offset in zip64 fields. */
function asZip64(plain) {
  const bytes = Buffer.from(plain);
  const [start, count] = [bytes.readUInt32LE(bytes.length - 6), bytes.readUInt16LE(bytes.length - 12)];
  const longs = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const pieces = [bytes.subarray(0, start)];
  for (let at = start, k = 0; k < count; k++) {
    const entry = Buffer.from(bytes.subarray(at, (at += 46 + bytes.readUInt16LE(at + 28))));
    const values = [24, 20, 42].map((place) => entry.readUInt32LE(place));
    entry.fill(255, 20, 28).fill(255, 42, 46).writeUInt16LE(28, 30);
    pieces.push(entry, Buffer.from([1, 0, 24, 0]), longs(...values));
  }
  const body = Buffer.concat(pieces);
  const record = [
    Buffer.from("PK\x06\x06"),
    longs(44),
    Buffer.alloc(12),
    longs(count, count, body.length - start, start),
  ];
  const locator = [Buffer.from("PK\x06\x07\0\0\0\0"), longs(body.length), Buffer.from([1, 0, 0, 0])];
  return Buffer.concat([body, ...record, ...locator, bytes.subarray(-22).fill(255, 8, 20)]);
}

test("so is a zip64 archive", async () => {
  expect(await readWorkbook(asZip64(zipped(changed(same))))).toEqual({ Loans: CELLS });
});

test("rich text is joined without its phonetic guide, and escapes are undone", async () => {
  const rich =
    '<r><t xml:space="preserve">Ac </t></r><r><rPr><b/></rPr><t>me_x000A_&#x20BB7;</t></r><rPh><t>no</t></rPh>';
  const parts = workbookParts({ Loans: [] });
  parts[SHEET] = parts[SHEET].replace(
    "<sheetData>",
    `<sheetData><row><c t="s"><v>1</v></c><c t="inlineStr"><is>${rich}</is></c></row>`,
  );
  parts["xl/sharedStrings.xml"] = `<sst><si/><si>${rich}</si></sst>`;
  expect((await readWorkbook(zipped(parts))).Loans).toEqual([["Ac me\n𠮷", "Ac me\n𠮷"]]);
});

test("ISO dates and times are in UTC, and booleans are booleans", async () => {
  const dates = ["2024-02-29", "2024-02-29T13:30:00", "2024-02-29T13:30:00+01:00", "13:30:00"];
  const [row] = await sheetOf(
    `<row>${dates.map((date) => `<c t="d"><v>${date}</v></c>`).join("")}<c t="b"><v>0</v></c></row>`,
  );
  const expected = ["2024-02-29", "2024-02-29T13:30Z", "2024-02-29T12:30Z", "1899-12-30T13:30Z"];
  expect(row).toEqual([...expected.map((text) => new Date(text)), false]);
});

test("a chart sheet is left out, and each sheet says whether it is hidden", async () => {
  const parts = workbookParts({ Chart: [], Loans: ROWS, Old: ROWS, Older: ROWS });
  parts[LINKS] = parts[LINKS].replace('/worksheet"', '/chartsheet"');
  parts[SHEET] = "<chartsheet/>";
  parts[BOOK] = parts[BOOK].replace('"Old"', '"Old" state="hidden"').replace('"Older"', '"Older" state="veryHidden"');
  const sheets = Object.entries(await readWorkbook(zipped(parts)));
  expect(sheets.map(([name, { hidden }]) => [name, hidden])).toEqual([
    ["Loans", false],
    ["Old", true],
    ["Older", true],
  ]);
});

test.each([
  ['<row><c t="s"><v>3</v></c></row>', "cannot be read"],
  ["<row><c><v>0x10</v></c></row>", "cannot be read"],
  ['<row><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>', "two values"],
  ['<row><c s="9"><v>1</v></c></row>', "damaged"],
  ["<row><c><v>1</v></row>", "damaged"],
])("the sheet %s is refused", (xml, message) => expectRejection(sheetOf(xml), message));

test("a changed digit fails the checksum", () => {
  const bytes = Buffer.from(zipped(changed(same), { level: 0 }));
  bytes[bytes.indexOf("<v>1000") + 3] ^= 2;
  return expectRejection(readWorkbook(bytes), "checksum");
});

/** The sheets, or undefined for a refusal. Any other error fails the test. */
async function unlessRefused(read) {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

test.each([0, 6])(
  "at compression %d, a flipped bit in any byte is refused or changes nothing",
  { tags: ["long"] },
  async (level) => {
    const bytes = zipped(changed(same), { level });
    let refused = 0;
    for (let at = 0; at < bytes.length; at++) {
      const sheets = await unlessRefused(() => readWorkbook(bytes.with(at, bytes[at] ^ (1 << (at % 8)))));
      if (sheets) expect(sheets).toEqual({ Loans: CELLS });
      else refused++;
    }
    expect(refused).toBeGreaterThan(bytes.length / 2);
  },
);

test("parts that are cut and spliced at random end in a result or an InputError", { tags: ["long"] }, async () => {
  const rng = createRng(3);
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  const sound = workbookParts({
    Loans: [
      ...ROWS,
      [
        { value: 1, format: 14 },
        { value: 2, formula: "2" },
        { value: 3, format: '[<5]"$"0,;0"%"' },
      ],
    ],
  });
  sound[SHEET] = sound[SHEET].replace("</worksheet>", '<mergeCells><mergeCell ref="D2:D3"/></mergeCells></worksheet>');
  const odd = [
    "",
    "-1",
    "1e999",
    "ZZ99",
    "A0",
    "constructor",
    "__proto__",
    "s",
    "d",
    "b",
    "e",
    "A1:B9",
    "[",
    "&#34;",
    "%",
  ];
  let read = 0;
  for (let trial = 0; trial < 1500; trial++) {
    const name = pick([SHEET, SHEET, ...Object.keys(sound)]);
    const tokens = sound[name].split(/((?<==")[^"]*|(?<=>)[^<]+|<\w+[^<>"]*>)/);
    for (let k = 0; k < 1 + (trial % 3); k++)
      tokens[pick([...tokens.keys()].filter((i) => i % 2 === 1 || trial % 5 === 0))] = pick(trial % 2 ? odd : tokens);
    const sheets = await unlessRefused(() => readWorkbook(zipped({ ...sound, [name]: tokens.join("") }, { level: 0 })));
    for (const rows of Object.values(sheets ?? {})) {
      read++;
      for (const reader of [readPortfolio, readMatrix]) await unlessRefused(() => reader(rows));
    }
  }
  expect(read).toBeGreaterThan(100);
});

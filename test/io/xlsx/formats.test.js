import { readPortfolio } from "obligor/csv";
import { expect, test } from "vitest";
import { expectRefusal } from "../../support.js";
import { column } from "../csv/support.js";
import { sheetOf } from "./support.js";

const cell = (value, format) => ({ value, format });
const amounts = (...cells) => sheetOf([["EAD", "PD", "LGD"], ...cells.map((each) => [each, 0.01, 0.5])]);

test.each([
  [0.5, '0.00"%"'],
  [0.5, "0.0\\%"],
  [0.5, '0.0" % p.a."'],
  [0.5, '0.0 "per cent"'],
  [0.5, "[$%-409]0.0"],
  [0.5, 'General"%"'],
  [0.5, '[Blue]0.0"%";[Red]-0.0%;"-";@'],
  [0.5, '[>=1]0%;[>0.1]0.0"%;";0.00%'],
  [5, "0.0‰"],
  [5, '0\\ "‰"'],
  [50, '0" bp"'],
  [50, "0\\ \\b\\p\\s"],
  [50, "0 bps"],
  [50, '[<100]0" bp";0"%"'],
  [50, '0\\.00"%"'],
  [500, '0.0,"%"'],
  [0.005, '[>=0.01]0.0"%";0.00%'],
  [0.005, '0.000;0.0"%"'],
  [0.005, "0.000_%"],
  [0.005, "0.00E+00"],
  [0.005, '0%%" bp"'],
  [0.005, "# ?/???"],
  [0.005, ";;;"],
  [0.005, "@"],
])("%d under the format %s is a PD of 0.5 percent", async (value, format) => {
  const file = readPortfolio(
    structuredClone(
      await sheetOf([
        ["PD", "EAD", "LGD"],
        [cell(value, format), 1, 1],
      ]),
    ),
  );
  expect([column(file, "pd"), file.notes]).toEqual([[0.005], []]);
});

test.each([cell(0.005, 10), cell(0.5, '0.0"%"')])("the option units does not scale %j again", async (pd) => {
  const rows = await sheetOf([
    ["PD", "EAD", "LGD"],
    [pd, 1, 1],
  ]);
  expect(column(readPortfolio(rows, { units: { pd: "percent" } }), "pd")).toEqual([0.005]);
});

test("a unit in one header leaves the percents of other columns as numbers", async () => {
  const rows = await sheetOf([
    ["Spread (bps)", "PD", "LGD (%)"],
    [120, cell(0.005, 10), cell(0.45, 9)],
  ]);
  expect(rows[1]).toEqual([120, 0.005, "45%"]);
});

test.each([
  ["#,##0,", '0.0,,"m"'],
  ['[>=1000000]0.0,,"M";[>=1000]0.0,"k";0', "0"],
  ["[$€-407]#,##0", '#,##0.00\\ "€"'],
  ["[$EUR] #,##0", '#,##0," T€"'],
  ["[$$-409]#,##0", 44],
  ['_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_);_(@_)', '"$"0.0,,"m"'],
  ["[$-409]#,##0", '0" days"'],
])("amounts under %s and %s are the numbers that they hold", async (first, second) => {
  const rows = await amounts(cell(2_500_000, first), cell(1234.5, second));
  expect([rows[1][0], rows[2][0], readPortfolio(rows).notes]).toEqual([2_500_000, 1234.5, []]);
});

test.each([
  ["[$€-x-euro2] #,##0", "[$¥-411]#,##0"],
  ['"£"0', "\\$0"],
  ["0 CHF", '0" SEK"'],
  ["[$$-409]0", "[$$-C09]0"],
  ["[$$-en-US]0", "[$$-en-CA]0"],
  ["0 [$kr-41D]", "0 [$kr.-406]"],
  ["0 [$Ft-40E]", "0 [$zł-415]"],
  ['0"k"', '0"m"'],
  ['"€"0.0"m"', '"€"0'],
  ['0.0" Mio."', "0"],
])("amounts under %s and %s are not added", async (first, second) => {
  const rows = await amounts(cell(1000, first), cell(2500, second));
  expectRefusal(() => readPortfolio(rows), /^Row \d, column "EAD"/);
});

test("a currency on only some cells, or a multiple on all, gets a note", async () => {
  const [some, all] = [await amounts(cell(1000, '"¥"0'), 2500), await amounts(cell(1.5, '0.0"m"'))];
  expect([some[1][0], readPortfolio(some).notes]).toEqual([1000, [expect.stringContaining("is in ¥")]]);
  expect([all[1][0], readPortfolio(all).notes]).toEqual([1.5, [expect.stringContaining("stays in m")]]);
});

test.each([14, 22, 31, "yyyy\\-mm\\-dd", "[$-F800]dddd\\,\\ mmmm\\ dd", 'd"d" h:mm:ss.00 AM/PM;@', "DD.MM.YYYY"])(
  "the format %s is a date in either calendar",
  async (format) => {
    const dates = async (inBook) => (await sheetOf([[45_000.75, 59, 61].map((x) => cell(x, format))], { inBook }))[0];
    const [in1900, in1904] = [
      ["2023-03-15T18:00Z", "1900-02-28", "1900-03-01"],
      ["2027-03-16T18:00Z", "1904-02-29", "1904-03-02"],
    ];
    expect(await dates("")).toEqual(in1900.map((text) => new Date(text)));
    expect(await dates('<workbookPr date1904="true"/>')).toEqual(in1904.map((text) => new Date(text)));
  },
);

import { readCubes } from "obligor/csv";
import { expect, test } from "vitest";
import { expectRefusal, range } from "../../support.js";
import { lines } from "./support.js";

const DATES = ["2024-01-01", "2024-03-14", "2025-01-01"];
const TIMES = [73 / 365, 366 / 365];
const worth = (trade, date, path) => Number((1000 * Math.sin(trade + 3 * date + 7 * path)).toFixed(4));

/** The lines of a raw cube in ORE's layout: today's rows first, and samples from 1. */
function oreLines({ paths = 3, depths = 1, ids = ["swap,A", "cap,B"] } = {}) {
  const cell = (k, date, path, depth) =>
    `${ids[k]},${date},${DATES[date]},${path},${depth},${worth(k, date, path) + depth}`;
  const later = ids.flatMap((_, k) =>
    [1, 2].flatMap((date) => range(paths * depths, (n) => cell(k, date, 1 + Math.floor(n / depths), n % depths))),
  );
  return ["#Id,NettingSet,DateIndex,Date,Sample,Depth,Value", ...ids.map((_, k) => cell(k, 0, 0, 0)), ...later];
}
const cubeOf = (k, paths = 3) => ({
  times: TIMES,
  values: range(paths, (i) => [1, 2].map((date) => worth(k, date, i + 1))),
  today: worth(k, 0, 0),
  discounted: true,
});

test("ORE's raw and net cubes are read, with their rows in any order", () => {
  const [header, ...rows] = oreLines();
  for (const body of [rows, rows.toReversed()]) {
    const cubes = { swap: cubeOf(0), cap: cubeOf(1) };
    expect(readCubes([header, ...body].join("\n"))).toEqual({ cubes, nettingSets: { swap: "A", cap: "B" }, notes: [] });
  }
  const net = readCubes(
    oreLines({ ids: ["A,"] })
      .join("\r\n")
      .slice(1),
  );
  expect(net).toEqual({ cubes: { A: cubeOf(0) }, nettingSets: { A: "A" }, notes: [] });
});

test("only depth 0 is read, with a note", () => {
  const { cubes, notes } = readCubes(oreLines({ depths: 3 }).join("\n"));
  expect([cubes.cap, notes]).toEqual([cubeOf(1), [expect.stringContaining("depth above 0, 24 in all")]]);
});

test("a long file is read in pieces, in any encoding, and keeps its line numbers", () => {
  const rows = oreLines({ paths: 2500, ids: ['"Zürich\nswap",A'] });
  const text = rows.join("\r\n");
  for (const data of [text, Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "latin1")])
    expect(readCubes(data).cubes).toEqual({ "Zürich\nswap": cubeOf(0, 2500) });
  expectRefusal(() => readCubes(`${text}\n${rows.at(-1)}`), "Line 10004 (id");
  expectRefusal(() => readCubes(`${text}\nswap,A,2`), "Line 10004, column");
});

test.each([
  [(rows) => rows.toSpliced(4, 1), 'The id "swap", on the date "2024-03-14", has no value on path "2"'],
  [(rows) => rows.slice(0, -3), 'The id "cap", on the date "2025-01-01", has no value on path "1"'],
  [
    (rows) => [...rows, "cap,B,2,2025-01-01,4,0,1"],
    'The id "swap", on the date "2024-03-14", has no value on path "4"',
  ],
  [(rows) => rows.toSpliced(2, 1), 'The id "cap", on the date "2024-01-01", has no value'],
  [(rows) => [...rows, rows[4]], 'Line 16 (id "swap", date "2024-03-14", path "2"): an earlier row'],
  ...["nan", "-nan", "inf", "", "1e999", "5%"].map((value) => [
    (rows) => rows.with(4, `swap,A,1,2024-03-14,2,0,${value}`),
    '(id "swap", date "2024-03-14", path "2"): the value must be',
  ]),
  [
    (rows) => rows.map((row) => row.replace("2025-01-01", "2024-02-01")),
    '(id "swap", date "2024-02-01", path "1"): the dates are out of order',
  ],
  [(rows) => rows.with(4, "swap,A,1,2024-03-15,2,0,1"), 'the date index 1 is "2024-03-14" on line 4'],
  [(rows) => rows.filter((row) => !row.includes("2024-03-14")), "no row has 1"],
  [(rows) => rows.toSpliced(1, 2), "no row has date index 0"],
  [(rows) => rows.slice(0, 3), "no later date"],
  [(rows) => rows.with(4, "swap,B,1,2024-03-14,2,0,1"), 'the netting set is "B", but was "A"'],
  [(rows) => rows.map((row) => row.replace("2024-03-14", "03/04/2024")), "whether the day or the month"],
  [(rows) => rows.map((row) => row.replace("2024-03-14", "45365")), "neither a date"],
  [(rows) => rows.map((row) => row.replace("2024-03-14", "2024-02-30")), "a date that exists"],
])("a broken cube is refused: %#", (change, message) => {
  expectRefusal(() => readCubes(change(oreLines()).join("\n")), message);
});

const PLAIN = { times: [73 / 365], values: [[-1250.5], [3]], today: 2 };
const record = (date, path, value) => ({ id: "X", date: new Date(date), path, value });

test.each([
  [lines("id,date,path,value / X,2024-01-01,0,2 / X,2024-01-01,1,2 / X,2024-03-14,0,-1250.5 / X,2024-03-14,1,3"), {}],
  [lines("Trade;Scenario;Date;NPV / X;;01.01.2024;2 / X;10;14.03.2024;3 / X;9;14.03.2024;(1.250,50)"), {}],
  [lines("id,date,path,value / X,1/1/2024,1,2 / X,3/14/2024,1,1250.5- / X,3/14/2024,2,3"), {}],
  [lines("id,date,path,value / X,01/01/2024,1,2 / X,14/03/2024,1,-1250.5 / X,14/03/2024,2,3"), {}],
  [lines('id,date,path,value / X,"January 1, 2024",1,2 / X,14-Mar-2024,1,-1250.5 / X,14-Mar-2024,2,3'), {}],
  [lines("id,time,path,value / X,0,a,2 / X,0.2,a,-1.2505e3 / X,0.2,b,3"), {}],
  [
    lines("id,date,run,x / X,20240101,1,2 / X,20240314,1,-1250.5 / X,20240314,2,3"),
    { columns: { path: "run", value: "x" } },
  ],
  [[record(DATES[0], 1, 2), record(DATES[1], 1, -1250.5), record(DATES[1], 2, 3)], {}],
])("the plain table %j is read", (data, options) => {
  expect(readCubes(data, options).cubes).toEqual({ X: PLAIN });
});

test("a table with no rows for today needs valuationDate", () => {
  const text = lines("id,date,path,value / X,2024-03-14,1,5 / X,2024-03-14,2,6 / X,2025-01-01,1,7 / X,2025-01-01,2,8");
  expectRefusal(() => readCubes(text), 'is worth 5 on path "1" but 6 on path "2"');
  const { X } = readCubes(text, { valuationDate: DATES[0], discounted: true }).cubes;
  expect(X).toEqual({
    times: TIMES,
    values: [
      [5, 7],
      [6, 8],
    ],
    discounted: true,
  });
  expectRefusal(() => readCubes(text, { valuationDate: "2024-06-01" }), "before valuationDate");
});

test("numbered steps are not taken for years, and too many dates are refused", () => {
  expectRefusal(() => readCubes(lines("id,date,path,value / X,1,1,5 / X,2,1,6")), 'call it "time"');
  const rows = range(20_002, (k) => `X,${k / 1000},1,5`);
  expectRefusal(() => readCubes(["id,time,path,value", ...rows].join("\n")), "at most 20,000 dates");
});

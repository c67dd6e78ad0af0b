import { readPortfolio } from "obligor/csv";
import { describe, expect, test } from "vitest";
import { expectRefusal, range } from "../../support.js";
import { column, lines } from "./support.js";

const read = (text, options) => readPortfolio(lines(text), options);

describe("totals", () => {
  /** A book from "name:amount" pairs. */
  const book = (pairs) =>
    ["id,ead,pd,lgd", ...pairs.split("|").map((pair) => `${pair.replace(":", ",")},0.01,0.4`)].join("\n");

  test.each([
    ["Retail Total", "Energy Total", "Grand Total"],
    ["Summe Handel", "Summe Energie", "Gesamtergebnis"],
    ["Total Commerce", "Total Énergie", "Total général"],
    ["Итого", "Итого", "Всего"],
    ["小売 小計", "電力 小計", "合計"],
    ["Cyfanswm", "Cyfanswm", "Cyfanswm terfynol"],
    ["", "", ""],
  ])("subtotals labelled %j are refused by line", (first, second, grand) =>
    expectRefusal(() => read(book(`A:100|B:200|${first}:300|C:150|${second}:150|${grand}:450`)), /^Line 4.*sum of 2/),
  );

  test.each([
    ...["Acme Ltd Total", "RetailTotal", "Totalbetrag", "T O T A L", "Total1", "I alt", "All sectors"].map((label) => [
      `called ${label}`,
      book(`A:120|B:230|${label}:350|C:77`),
      4,
    ]),
    ["of a firm's loans", book("Acme SA:120|Acme SA:230|Total Acme SA:350|Core:77"), 4],
    ["marked in a column of its own", "id,ead,pd,lgd,kind / 1,1,0,1,Loan / 2,5,0,1,Loan / 3,6,0,1,Total", 4],
    ["at the top", book("Total:450|A:100|B:200|C:150"), 2],
    ["above each group, unlabelled", book("Retail:300|A:100|B:200|Energy:220|C:150|D:70"), 5],
    ["called All", book("A:100|B:200|All:300"), 4],
    ["carried forward", book("A:100|B:200|Carried forward:300|C:40"), 4],
    ["with a number but no name", "id,name,ead,pd,lgd / 1,A,100,0,1 / 2,B,200,0,1 / 3,,300,0,1", 4],
    ["of rounded amounts", book("A:10.4|B:20.4|C:30.4|Total:61.3"), 5],
    ["in an unknown language", book("Acme:1204|Bolt:377|Core:5190|Iomlán:6771"), 5],
    ["with no column of names", "ead,pd,lgd / 100,0,1 / 200,0,1 / 300,0,1 / 150,0,1 / 150,0,1 / 450,0,1", 4],
    ["with empty cells", "id,ead,pd,lgd / A,1,0,1 / B,5,0,1 / TOTAL,6,,", 4],
    ["of one sector, at the foot", "id,sector,ead,pd,lgd / A,X,1,0,1 / B,Y,7,0,1 / C,X,4,0,1 / Total X,X,5,0,1", 5],
    ["named as the sector", "id,sector,ead,pd,lgd / A,Y,9,0,1 / B,X,1,0,1 / C,X,4,0,1 / X,X,5,0,1 / D,Z,2,0,1", 5],
  ])("a total %s is refused", (_, text, line) => expectRefusal(() => read(text), new RegExp(`^Line ${line},.*totals`)));

  test.each([
    "A:100|B:200|Total SE:300",
    "A:100|B:200|Total Gabon SA:300",
    "A:100|B:200|TotalEnergies:300",
    "Total S.A.:300|A:100|B:200",
    "A:100|B:200|C:300|D:75",
    "Acme:100|Bolt:200|Core:300",
    "Acme:100|Total Energies:5000|Core:70",
    "Acme:1|Bolt:2|Core:3|Dyne:1|Echo:2|Flux:3",
    "A:5|B:5|C:5|D:5|E:5|F:5",
    "A:100|B:100|C:200|D:400",
  ])("%s is a clean book", (pairs) => {
    const file = read(book(pairs));
    expect([file.portfolio.length, file.notes]).toEqual([pairs.split("|").length, []]);
  });

  test.each([
    "A:100|B:200|Total:9000",
    "A:100|B:250|Average:175",
    "Acme:1234.56|Bolt:777.01|Iomlán:2011.57",
    "Acme:100|Bolt:200|Core:50|Retail:300|Energy:50",
    "Acme:100|Bolt:200|Core:150|Iomlán:450",
  ])("%s gets a note", (pairs) =>
    expect(read(book(pairs)).notes).toEqual([expect.stringMatching(/^Line [45].*read as a loan/)]),
  );

  test("a sum by chance among round amounts does not hide the subtotals", () => {
    const text = book("Acme:50|Bolt:50|Core:100|Dyne:300|Retail:500|Echo:100|Flux:100|Gear:200|Hale:200|Energy:600");
    expect(read(text).notes).toEqual([expect.stringMatching(/^Line 6.*sum of 4/)]);
  });

  test("they can be kept", () => {
    expect(column(read(book("A:1|B:2|Total:3"), { totals: "keep" }), "ead")).toEqual([1, 2, 3]);
  });

  test("a long column full of Total is read", { tags: "long" }, () => {
    const rows = range(100_000, (i) => `L${i},Total,${100 + (i % 7)},0.01,0.4`);
    const file = readPortfolio(["id,scope,ead,pd,lgd", ...rows].join("\n"));
    expect([file.portfolio.length, file.notes]).toEqual([100_000, []]);
  });
});

test.each([
  ["id,ead,pd,lgd / A,1,0.1,0.4 /  / id,ead,pd,lgd,sector / B,2,0.1,0.4,X", "Line 4 is a second header"],
  ["id,ead,pd,lgd,sector / A,1,0.1,0.4,X / id,ead,pd,lgd / B,2,0.1,0.4", "Line 3 is a second header"],
  ["id;ead;pd;lgd / A;1;0,1;0,4 / id,ead,pd,lgd,rho / B,2,0.1,0.4,0.2", "Line 3 is a second header"],
  ['id,sector,ead,pd,lgd / A,Retail,100,0.01,0.45 / B,",200,0.01,0.45 / C,",300,0.01,0.45', /^Line 3.*ditto/],
  ['id,ead,pd,lgd,sector / A,1,0,1,Retail / B,2,0,1," / C,3,0,1,"', /^Line 3.*ditto/],
  ['id,ead,pd,lgd / "A,1,0,1 / Pipe 5",2,0,1', /^Line 2.*hides a row/],
  ['id,sector,ead,pd,lgd / B,"x,200,0.01,0.45 /  / C,y",300,0.01,0.45', /^Line 2.*hides a row/],
  ["sector,ead,pd,lgd / Retail,1,0,1 / 〃,5,0,1", /^Line 3.*ditto/],
  ['issuer,ead,pd,lgd / Acme,1,0,1 / """",5,0,1', /^Line 3.*ditto/],
  ["ead,pd,lgd / 100 MLN,0,1 / 5000,0,1", /^Line 2.*"100 MLN"/],
  ["ead,pd,lgd / 5000,0,1 / 100 M€,0,1", /^Line 3.*"100 M€"/],
  ["ead,pd,lgd / BBB-,0,1", "is not a number"],
  ["ead,pd,lgd / 1,-,1", "is not a number"],
  ["ead,Stressed PD,lgd / 1,0.1,1", 'The nearest is "Stressed PD"'],
  ["ead,One month PD,lgd / 1,0.1,1", 'The nearest is "One month PD"'],
  ["ead,1-PD,lgd / 1,0.99,1", 'The nearest is "1-PD"'],
  ["ead,pd,1 - Recovery / 1,0.1,0.45", 'The nearest is "1 - Recovery"'],
  ["ead,PD 1 month,lgd / 1,0.1,1", 'The nearest is "PD 1 month"'],
])("%j is refused", (text, message) => expectRefusal(() => read(text), message));

test.each([
  ["id;ead;pd;lgd / A;250.000 €;0.01;0.45 / B;75.000 €;0.02;0.45", /^Line 2.*read as 250\./],
  ["ead,pd,lgd / 75.5,0,1 / 250.000,0,1", /^Line 3.*read as 250\./],
  ["ead;pd;lgd / 250,000;0,01;0,45", /^Line 2.*read as 250\./],
  ["ead,pd,LGD (%) / 1,0.1,0.45 / 5,0.1,0.6", '"LGD (%)" was divided by 100'],
  ["ead,PD (%),lgd / 1,0.01,0.45 / 5,0.002,0.6", '"PD (%)" was divided by 100'],
  ["ead,pd,lgd / 1,2%,1 / 5,0.8,1 / 9,1.5%,1", /^Line 3.*"0.8" was read as a fraction/],
  ["ead,PD (per myriad),lgd / 1,0.5,1", '"(per myriad)"'],
  ["PDs in percent / ead,pd,lgd / 1,0.5,45%", "line 1 speaks of another unit"],
  ["ead,pd,lgd,Asset correlation 2025 / 1,0,1,0.2", '"Asset correlation 2025" looks like correlation'],
  ["ead,PD (1/1000),lgd / 1,0.5,1", '"(1/1000)"'],
  ["Notional,pd,lgd,EAD in reporting currency / 1,0,1,3", "looks like ead"],
  ["ead,pd,lgd,Rating PD / 1,0,1,0.3", "looks like pd"],
  ["ead,pd,lgd,Korrelation / 1,0,1,0.2", '"Korrelation" looks like correlation'],
  ["Notional,EAD post CRM,pd,lgd / 9,7,0,1", '"EAD post CRM" looks like ead, but was not read; "Notional" was'],
  ["ead,pd,lgd / 100 MLN,0,1 / 5 MLN,0,1", "stays in MLN"],
  ["ead,pd,lgd / 100 JPY,0,1 / 5,0,1", "line 3 has no unit"],
  ["id,ead,pd,lgd / Acme,100,0.01,1 / Bolt,300,0.05,1 / Iomlán,400,0.04,1", /^Line 4.*sum of 2/],
  ["ead,pd,LGD (%) / 1,0.1,45 / 5,0.1,0.45", "has 0.45 among far larger numbers"],
  ["ead,pd,lgd,Unit / 1,0,1,millions / 500,0,1,thousands", 'has the unit "millions"'],
  ["ead,pd,lgd,PD unit / 1,0.5,1,%", 'has the unit "%"'],
  ["ead,pd,lgd,Denomination / 1,0,1,USD / 5,0,1,JPY", "no conversion"],
  ["NOTIONAL,PD,LGD,EADPOSTCRM / 9,0,1,7", "looks like ead"],
  ["Name,Volumen / A,100 / id,ead,pd,lgd / B,2,0.1,0.4", "Line 2 has numbers"],
  ["ead,pd,lgd / -,0,1", "read as 0"],
  ["Kunde,Betrag 1,Quote / A,1,0.4 / id,ead,pd,lgd / B,2,0.1,0.4", "Line 2 has numbers"],
  ["ead,pd,lgd,Währung / 1,0,1,EUR / 5,0,1,CHF", "no conversion"],
  ["sector,ead,pd,lgd / #N/A,1,0,1", "counts as a sector"],
])("%j gets a note", (text, note) => {
  expect(read(text).notes).toEqual([
    typeof note === "string" ? expect.stringContaining(note) : expect.stringMatching(note),
  ]);
});

test.each([
  ["ead,PD (‰),lgd / 1,0.5,1", { pd: 0.0005 }],
  ["ead,PD (per mille),lgd / 1,0.5,1", { pd: 0.0005 }],
  ["ead,PD in Prozent,lgd / 1,0.5,1", { pd: 0.005 }],
  ["ead,PD (basis points),lgd / 1,50,1", { pd: 0.005 }],
  ["EAD,PDBPS,LGDPCT / 1,50,45", { pd: 0.005, lgd: 0.45 }],
  ["ead,PD (Moody's),LGD (senior unsecured) / 1,0.02,0.4", { pd: 0.02, lgd: 0.4 }],
  ["ead,pd,lgd,Collateral amount,Customer since,Business unit / 9,0,1,3,2001,M / 1,0,1,4,2001,K2", { ead: 1 }],
  ["id,ead,pd,lgd,Repayment / A,1,0,1,Lump sum / B,1,0,1,Annuity / C,2,0,1,Lump sum / D,7,0,1,Annuity", { ead: 7 }],
  ["id,ead,pd,lgd,Guarantee / A,1,0,1,Total / B,7,0,1,Partial", { ead: 7 }],
  ["ead,PD 2024 (%),lgd / 1,0.5,1", { pd: 0.005 }],
  ["ead,pd,lgd / 1,0.5‰,1", { pd: 0.0005 }],
  ["ead,pd,Expected Recovery rate / 1,0,0.4", { lgd: 0.6 }],
  ["ead,1_year_default_probability,lgd / 1,0.02,1", { pd: 0.02 }],
  ["Betrag;Ausfallwahrscheinlichkeit;Verlustquote / 7;0,02;1", { ead: 7, pd: 0.02 }],
  ["ead,pd,lgd,Local currency rating / 5,0,1,BB / 1,0,1,AAA", { ead: 1 }],
  ["ead,pd,lgd,PD model version,Exposure class / 1,0,1,2,Retail", { ead: 1 }],
  ['id,ead,pd,lgd / 5" Pipe,5,0,1 / "Acme, ""Big"" Co",1,0,1', { id: 'Acme, "Big" Co' }],
  ['id,ead,pd,lgd / "Acme, Unit 4,\nLeeds, UK",1,0,1', { id: "Acme, Unit 4,\nLeeds, UK" }],
  ["ead,pd,lgd / $5,0,1 /  $-   ,0,1", { ead: 0 }],
  ["ead;pd;lgd / 1’000.–;0;1", { ead: 1000 }],
  ["ead;pd;lgd / 1.000,- €;0;1", { ead: 1000 }],
  ["ead,pd,lgd / 0.125,0,1 / 1234.500,0,1 / 25.000,0,1", { ead: 25 }],
  ["Book at 99.9% / As of,2024 / ead,pd,lgd / 126.451,0.1,1", { ead: 126.451 }],
])("%j is read with no note", (text, last) => {
  const { portfolio, notes } = read(text);
  expect(portfolio.at(-1)).toMatchObject(last);
  expect(notes).toEqual([]);
});

test("an option settles an ambiguity", () => {
  const options = { decimal: ".", units: { lgd: "percent" }, columns: { correlation: null } };
  expect(read("ead;pd;LGD (%);Correlation 2025 / 250.000;0.1;0.5;0.2", options).notes).toEqual([]);
});

test("stray spaces in a header do not matter, and a header that is not there is set against those that are", () => {
  const text = " id ,\u00a0Drawn\u00a0 today , pd\t, lgd  / A,7,0.1,0.4";
  for (const ead of ["Drawn today", " drawn  today "]) {
    expect(read(text, { columns: { ead } }).portfolio).toEqual([{ id: "A", ead: 7, pd: 0.1, lgd: 0.4 }]);
  }
  expectRefusal(() => read(text, { columns: { ead: " Drawn " } }), 'Did you mean "Drawn');
  expectRefusal(() => read(text, { columns: { ead: "Used" } }), 'names. It has "id", "Drawn');
});

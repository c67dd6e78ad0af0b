import { gaussianCopula, transitionMatrix } from "obligor";
import { readMatrix } from "obligor/csv";
import { expect, test } from "vitest";
import { expectRefusal } from "../../support.js";
import { lines } from "./support.js";

const read = (data, options) => readMatrix(typeof data === "string" ? lines(data) : data, options);
const labels = ["X", "Y", "Z"];
const CORRELATIONS = {
  rows: labels,
  columns: labels,
  matrix: [
    [1, 0.6, -0.3],
    [0.6, 1, 0.4],
    [-0.3, 0.4, 1],
  ],
};
const TRANSITIONS = {
  rows: ["A", "BBB-"],
  columns: ["A", "BBB-", "D"],
  matrix: [
    [0.9, 0.09, 0.01],
    [0, 0.875, 0.125],
  ],
};

test.each([
  ["plain", ",X,Y,Z / X,1,0.6,-0.3 / Y,0.6,1,0.4 / Z,-0.3,0.4,1"],
  ["with decimal commas", "Sector;X;Y;Z / X;1;0,6;-0,3 / Y;0,6;1;0,4 / Z;-0,3;0,4;1"],
  [
    "among titles and margins",
    "Correlations, by sector, final / Year,2024 / ,,,,, / ,,X,Y,Z, / ,X,1,.6,-.3, / ,Y,.6,1,.4, / ,Z,-.3,.4,1, / Source: us",
  ],
  ["as a lower triangle", ",X,Y,Z / X,100% / Y,60%,100% / Z,-30%,40%,100%"],
  ["as an upper triangle with dashes", ",X,Y,Z / X,1,60%,(30%) / Y,-,1,40% / Z,-,-,1"],
  ["in the percents of its title", "In % / ,X,Y,Z / X,100,, / Y,60,100, / Z,-30,40,100"],
  ["as fractions under a title in percent", "(%),X,Y,Z / X,1,0.6,-0.3 / Y,0.6,1,0.4 / Z,-0.3,0.4,1"],
  ["as R writes it", '"X","Y","Z" / "X",1,0.6,-0.3 / "Y",0.6,1,0.4 / "Z",-0.3,0.4,1'],
  ["labelled on the right", "X,Y,Z, / 1,0.6,-0.3,X / 0.6,1,0.4,Y / -0.3,0.4,1,Z"],
  ["with only a header", "X,Y,Z / 1,0.6,-0.3 / 0.6,1,0.4 / -0.3,0.4,1"],
  ["with only row labels", "X,1 / Y,0.6,1 / Z,-0.3,0.4,1"],
  ["as rows", [["Title"], [null, ...labels], ...CORRELATIONS.matrix.map((row, i) => [labels[i], ...row])]],
  ["as records", CORRELATIONS.matrix.map(([X, Y, Z], i) => ({ sector: labels[i], X, Y, Z }))],
])("correlations %s", (_, data) => expect(read(data)).toEqual({ ...CORRELATIONS, notes: [] }));

test.each([
  [
    "under a subtitle",
    "Long run (us),,,, / ,From/to,A,BBB-,D / ,One-year,,, / ,A,90.000%,9.000%,1.000% / ,BBB-,0.000%,87.500%,12.500%",
  ],
  ["under two headings", ",,To,, / ,,A,BBB-,D / From,A,0.9,0.09,0.01 / ,BBB-,0,0.875,0.125"],
])("transitions %s", (_, data) => expect(read(data)).toEqual({ ...TRANSITIONS, notes: [] }));

test.each([
  [",A,BBB-,D / A,90,9,1 / BBB-,0,87.5,12.5", TRANSITIONS, "read as percents"],
  [",A,BBB-,D / A,0.9,0.09,0.01 / BBB-,-,0.875,0.125", TRANSITIONS, "read as 0"],
  [",A,BBB-,D,Total / A,0.9,0.09,0.01,1 / BBB-,0,0.875,0.125,1", TRANSITIONS, "column of totals"],
  [",A,BBB-,D / A,0.9,0.09,0.01 / BBB-,0,0.875,0.125 / Source,2024", TRANSITIONS, "was not read"],
  [",A,BBB-,D,Remarks / A,0.9,0.09,0.01,checked / BBB-,0,0.875,0.125,", TRANSITIONS, "has no numbers"],
  [",D,BBB-,A / A,0.01,0.09,0.9 / BBB-,0.125,0.875,0", TRANSITIONS, "order of the rows"],
  [",Z,X,Y / X,-0.3,1,0.6 / Y,0.4,0.6,1 / Z,1,-0.3,0.4", CORRELATIONS, "order of the rows"],
  [",X,Y,Z / X / Y,0.6 / Z,-0.3,0.4", CORRELATIONS, "diagonal is empty"],
  [
    ",X,Y / X,1,0 / Y,0.6,1",
    {
      matrix: [
        [1, 0],
        [0.6, 1],
      ],
    },
    "mirror image",
  ],
  [
    ",X,Y / X,50%,0.5 / Y,20%,70%",
    {
      matrix: [
        [0.5, 0.5],
        [0.2, 0.7],
      ],
    },
    "others have none",
  ],
])("%j gets a note", (text, expected, note) => {
  expect(read(text)).toMatchObject({ ...expected, notes: [expect.stringContaining(note)] });
});

test.each([",1,2,3 / 1,0.9,0.1,0 / 2,0.1,0.8,0.1", "Grade,1,2,3 / 1,0.9,0.1,0 / 2,0.1,0.8,0.1"])(
  "%j has numbered grades",
  (text) => {
    expect(read(text)).toEqual({
      rows: ["1", "2"],
      columns: ["1", "2", "3"],
      matrix: [
        [0.9, 0.1, 0],
        [0.1, 0.8, 0.1],
      ],
      notes: [],
    });
  },
);

test("counts, bare numbers and a column of PDs stay as they are", () => {
  expect(read(",A,D / A,208,3 / D,0,0")).toMatchObject({
    matrix: [
      [208, 3],
      [0, 0],
    ],
    notes: [],
  });
  expect(read("1,0.5 / 0.5,1")).toMatchObject({
    rows: ["1", "2"],
    matrix: [
      [1, 0.5],
      [0.5, 1],
    ],
  });
  expect(read("Rating,PD (%) / A,0.1 / B,2")).toMatchObject({ columns: ["PD (%)"], matrix: [[0.001], [0.02]] });
  expect(read(",A,D / A,90,3", { unit: "percent" }).matrix).toEqual([[0.9, 0.03]]);
});

test.each([
  [",X,Y / X,1,0.5 / Y,n/a,1", 'Line 3, column "X": "n/a" is not a number'],
  [",X,Y / X,1,0.5 / Y,n/a,n/a", 'Line 3, column "X": "n/a" is not a number'],
  [",A,B,D / A,0.9,0.1,0 / B,,0.8,0.198 / D,,,1", 'Line 3, column "A" is empty'],
  [",X,Y / X,1,0,5 / Y,0,5,1", /has no label/],
  [",X,Y / X,1,0.5 / Y,0.5,1 /  / ,X,Y / X,1,0.2 / Y,0.2,1", /^Line 6 has numbers/],
  [",X,Y / X,1,0.5 / X,0.5,1", 'Line 3 repeats the label "X"'],
  [";X;Y / X;1;1.250 / Y;1.250;1", "thousands separator"],
  ["Rating,PD / A,#N/A / B,0.1 / C,0.2", 'Line 2, column "PD"'],
  ["Rating,PD / A,0.1 / B,0.2 / C,n/a", 'Line 4, column "PD"'],
  ["matrix.csv", "no row of numbers"],
])("%j is refused", (text, message) => expectRefusal(() => read(text), message));

test("margins of totals are known by their sums, whatever they are called", () => {
  const { rows, columns, matrix, notes } = readMatrix(",A,B,D,All\nA,30,8,2,40\nB,5,85,10,100\nAll,35,93,12,140");
  expect([rows.join(), columns.join(), matrix.join(";")]).toEqual(["A,B", "A,B,D", "30,8,2;5,85,10"]);
  expect(notes).toEqual([expect.stringContaining("row of totals"), expect.stringContaining("column of totals")]);
  expect(readMatrix(",A,B,C\nA,1,-0.5,0.5\nB,-0.5,1,0.5\nC,0.5,0.5,1").columns).toEqual(["A", "B", "C"]);
});

test("a column that stands before the grades gets a note", () => {
  expect(readMatrix(",Issuers,A,B,D\nA,120,90,8,2\nB,300,5,85,10").notes).toEqual([expect.stringContaining("Issuers")]);
});

test("the result serves as sectorCorrelation, if its rows and columns are the same sectors", () => {
  const copulaOn = (sectorCorrelation) =>
    gaussianCopula({ correlation: 0.2, sectors: ["EU", "CH"], sectorCorrelation });
  const matrix = [
    [1, 0.6],
    [0.6, 1],
  ];
  expect(copulaOn(readMatrix(",eu,ch\nCH,0.6,1\nEU,1,0.6"))).toEqual(copulaOn({ sectors: ["CH", "EU"], matrix }));
  expect(() => copulaOn(readMatrix(",CH,US\nCH,1,0.6\nEU,0.6,1"))).toThrow(/columns\[1\] must be "EU".*"US"/);
});

const MOVES = [
  [0.92, 0.08, 0],
  [0.1, 0.8, 0.1],
  [0, 0, 1],
];

test.each([
  ["0,1,2 / 0.92,0.08,0 / 0.1,0.8,0.1 / 0,0,1", MOVES],
  ["0,1,2 / 0.92,0.08,0 / 0.1,0.8,0.1", MOVES.slice(0, 2)],
  [",0,1,2 / 0,0.92,0.08,0 / 1,0.1,0.8,0.1 / 2,0,0,1", MOVES],
  [",From,A,B,D / 0,A,0.92,0.08,0 / 1,B,0.1,0.8,0.1 / 2,D,0,0,1", MOVES],
  [
    "0,1 / 1.0,0.3 / 0.3,1.0",
    [
      [1, 0.3],
      [0.3, 1],
    ],
  ],
  [
    "0,1,2 / 51,7,1 / 4,30,9 / 0,0,12",
    [
      [51, 7, 1],
      [4, 30, 9],
      [0, 0, 12],
    ],
  ],
  [
    "0,1 / 0.5,0.5",
    [
      [0, 1],
      [0.5, 0.5],
    ],
  ],
])("%j is read as a data frame writes it", (text, matrix) => {
  expect(readMatrix(lines(text)).matrix).toEqual(matrix);
});

test.each([
  ["From,A,B,D / A,0.92,0.08, / B,0.1,0.8,0.1 / D,,,1", "read as 0"],
  ["From,A,B,D / A,92,8 / B,10,80,10 / D,,,100", "read as 0"],
  ["From,A,B,D / A,92%,8%, / B,10%,80%,10% / D,,,100%", "read as 0"],
  ["From,A,B,D / A,92,8,0 / ,(3.1),(2.5),(0.0) / B,10,80,10 / ,(4),(6),(5) / D,0,0,100", "standard deviations"],
  ["From,A,B,D / A,92,8,0 / ,[3.1],[2.5],- / B,10,80,10 / B,[4],[6],[5] / D,0,0,100", "standard deviations"],
  ["From,A,B,D / A,92,8,0 / ,-3.1,-2.5,0 / B,10,80,10 / ,-4,-6,-5 / D,0,0,100", "standard deviations"],
  ["From,A,B,D / A,92,8,0 / Std. dev.,3.1,2.5,0 / B,10,80,10 / Std. dev.,4,6,5 / D,0,0,100", "standard deviations"],
])("%j is a transition matrix, with a note", (text, note) => {
  const { rows, matrix, notes } = readMatrix(lines(text));
  expect([rows, matrix]).toEqual([["A", "B", "D"], MOVES]);
  expect(notes.join()).toContain(note);
});

test("a labelled row in brackets is negative, and SD may be a grade", () => {
  expect(readMatrix(lines(",X,Y / P,0.5,0.5 / Q,(0.2),(0.1)")).matrix[1]).toEqual([-0.2, -0.1]);
  expect(readMatrix(lines(",B,SD,D / B,0.9,0.05,0.05 / SD,0.2,0.3,0.5")).rows).toEqual(["B", "SD"]);
});

test("an agency's table with withdrawn ratings goes into transitionMatrix", () => {
  const { columns, matrix } = readMatrix(lines("(%),A,B,D,NR / A,72,8,0,20 / ,(5),(2),(0),(4) / B,9,72,9,10"));
  const transitions = transitionMatrix({ grades: columns, matrix, withdrawn: "spread" });
  expect(transitions.matrix.flat()).toEqual([0.9, 0.1, 0, 0.1, 0.8, 0.1, 0, 0, 1].map((x) => expect.closeTo(x, 14)));
});

test.each([",-,-,- / A,0.92,0.08,0", "Unit,%,%,% / A,92,8,0"])("%j has a row of units", (text) => {
  const { columns, matrix } = readMatrix(lines(`From,A,B,D / ${text}`));
  expect([columns, matrix]).toEqual([["A", "B", "D"], [MOVES[0]]]);
});

import { fieldError, show } from "../../../foundation/validation/checks.js";
import { cellField, placeOf, type Table } from "../cells/rows.js";
import { spellingOf, wordsOf } from "../cells/words.js";
import { columnsNamed, refuseAbsent } from "../table/columnNamed.js";
import { likenessOf, plainlyNames, type PortfolioField } from "./likeness.js";

export type { PortfolioField };

/** For each field, the header of its column, or `null` to read none. */
export type ColumnMap = Readonly<Partial<Record<PortfolioField, string | null>>>;

const PARTIES = ["issuer", "borrower", "obligor", "counterparty"];

/** The usual headers, as {@link wordsOf} reduces them. A later list counts only if no header is in an earlier one. */
const USUAL: Record<PortfolioField, readonly string[]> = {
  id: [
    "id",
    "obligorid",
    "counterpartyid borrowerid customerid clientid",
    "loanid facilityid accountid",
    "name obligorname counterpartyname borrowername customername",
    "obligor counterparty borrower issuer customer client company",
    "ticker identifier",
    "number no",
  ],
  pd: ["pd probabilityofdefault defaultprobability probdefault defaultprob probofdefault", "pd1y 1ypd pd1yr oneyearpd"],
  ead: ["ead exposure exposureatdefault exposureamount", "notional balance amount outstanding principal"],
  lgd: ["lgd lossgivendefault lgdmean meanlgd", "severity lossseverity"],
  lgdSd: ["lgdsd sdlgd lgdstd lgdstdev lgdstddev lgdstandarddeviation lgdvolatility"],
  recovery: ["recovery recoveryrate rr"],
  correlation: ["correlation rho corr assetcorrelation assetcorr rsquared rsq r2 ρ"],
  loading: ["loading factorloading"],
  sector: ["sector", "industry"],
  borrower: ["id code key ref number no lei", "name"].map((endings, list) =>
    PARTIES.flatMap((party) => [...endings.split(" "), ...(list ? [""] : [])].map((end) => party + end)).join(" "),
  ),
  rating: ["rating grade", "creditrating internalrating riskrating ratinggrade riskgrade ratingclass creditgrade"],
};

export const FIELDS = /* @__PURE__ */ Object.keys(USUAL) as PortfolioField[];

const ALL_USUAL = /* @__PURE__ */ new Set(Object.values(USUAL).flat().join(" ").split(" "));

export const FRACTIONS = ["pd", "lgd", "lgdSd", "recovery", "correlation", "loading"] as const;

/** These may be read from a column that is also another field, or one of `otherColumns`. */
export function isShared(field: string): boolean {
  return field === "borrower" || field === "rating";
}

const UNIT_WORDS = /^(in|pct|percent|bps?|usd|eur|gbp|chf|jpy|cad|aud|k|m|mm|mn|bn|000s?|thousands?|millions?)$/;

/** A header's words run together, with its unit and without. */
function formsOf(header: string): [whole: string, bare: string] {
  if (header.length > 200) return ["", ""];
  const words = wordsOf(header.replace(/\(.*\)|\[.*\]/, ""));
  const whole = words.join("");
  while (words.length > 1 && UNIT_WORDS.test(words[words.length - 1])) words.pop();
  return [whole, words.join("")];
}

/** How well a header names a field: lower is better, and Infinity is not at all. */
function rank(header: string, field: PortfolioField): number {
  const [whole, bare] = formsOf(header);
  const listOf = (name: string): number => USUAL[field].findIndex((list) => ` ${list} `.includes(` ${name} `));
  if (listOf(whole) >= 0) return listOf(whole);
  return listOf(bare) >= 0 ? listOf(bare) + 0.5 : Infinity;
}

/** The columns that have the best claim to a field. */
export function candidates(headers: readonly string[], field: PortfolioField, map: ColumnMap): number[] {
  const wanted = map[field];
  if (wanted === null) return [];
  if (wanted !== undefined) return columnsNamed(headers, wanted);
  const taken = Object.entries(map).flatMap(([other, name]) =>
    name && !isShared(field) && !isShared(other) ? spellingOf(name) : [],
  );
  const ranks = headers.map((header) => (taken.includes(spellingOf(header)) ? Infinity : rank(header, field)));
  const best = ranks.reduce((a, b) => Math.min(a, b), Infinity);
  return best === Infinity ? [] : [...ranks.keys()].filter((column) => ranks[column] === best);
}

/** How many columns a row would name, were it the header. */
export function headerScore(cells: readonly string[], map: ColumnMap): number {
  const named = Object.values(map).flatMap((name) => (name ? spellingOf(name) : []));
  // Most rows are data, and this sifts them far faster than trying each field would.
  const isKnown = (cell: string): boolean => formsOf(cell).some((form) => ALL_USUAL.has(form)) || !!likenessOf(cell);
  const names = cells.filter((cell) => named.includes(spellingOf(cell)) || (/\p{L}/u.test(cell) && isKnown(cell)));
  const firsts = FIELDS.map(
    (field) => candidates(names, field, map)[0] ?? names.findIndex((name) => plainlyNames(name, field)),
  );
  return new Set(firsts.filter((column) => column >= 0)).size;
}

export function describeTie({ header }: Table, field: PortfolioField, [first, second]: readonly number[]): string {
  const both = `columns ${first + 1} (${show(header.cells[first])}) and ${second + 1} (${show(header.cells[second])})`;
  return `${both} could each be ${field}. Rename one, or choose with columns.${field}.`;
}

/** The one column among `columns`, if there is any. */
export function onlyColumn(table: Table, field: PortfolioField, columns: readonly number[]): number | undefined {
  if (columns.length > 1)
    throw fieldError(
      cellField(table, table.header),
      `${placeOf(table, table.header)}: ${describeTie(table, field, columns)}`,
    );
  return columns[0];
}

/** The column of each field that has a usual header, or one that the caller names. */
export function findColumns(table: Table, map: ColumnMap): Map<PortfolioField, number> {
  const columns = new Map<PortfolioField, number>();
  for (const field of FIELDS) {
    const [found, wanted] = [candidates(table.header.cells, field, map), map[field]];
    if (found.length === 0 && typeof wanted === "string") refuseAbsent(table, wanted, `columns.${field}`);
    // A book can be read without these, so a tie between their columns is settled later, if it matters.
    if (found.length > 1 && isShared(field) && wanted === undefined) continue;
    const column = onlyColumn(table, field, found);
    if (column !== undefined) columns.set(field, column);
  }
  return columns;
}

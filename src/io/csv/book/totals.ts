import { dot, extent, sum } from "../../../foundation/numerics/vectors.js";
import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { placeOf, roughValueIn, type Table } from "../cells/rows.js";
import type { Columns } from "./columns.js";
import { type Sign, signsOf } from "./signs.js";
import { DOUBTFUL, type Finding, sumTest, type SumTest, SURE, Tally, unlabelledTotals, UNLIKELY } from "./sums.js";

/** What is known of each row, in one order or the other. */
interface Ledger {
  readonly amounts: readonly number[];
  readonly signs: readonly (Sign | undefined)[];
  readonly sectors: readonly string[];
}

/** Sets each suspect row against the sums that a total there could be: of all rows, of the latest, and of a sector. */
function labelledTotals({ amounts, signs, sectors }: Ledger, isSum: SumTest): Finding[] {
  const [all, leaves, bySector] = [new Tally(), new Tally(), new Map<string | undefined, Tally>()];
  let [block, run] = [new Tally(), new Tally()];
  const findings: Finding[] = [];
  amounts.forEach((amount, index) => {
    const sign = signs[index];
    if (sign) {
      const tallies = [all, leaves, block, run, bySector.get(sign.sector) ?? run];
      const count = Math.max(...tallies.map((each) => (isSum(amount, each.sum, each.count) ? each.count : 0)));
      const near = block.count > 1 && Math.abs(amount - block.sum) < 0.02 * amount;
      const doubtful = sign.strength === "plain" || (sign.strength === "word" && (count > 0 || near));
      if (count > 1 || doubtful) findings.push({ index, count, certainty: count > 1 ? SURE : DOUBTFUL });
      [block, run] = [new Tally(), new Tally()];
    } else {
      if (sectors[index] !== sectors[index - 1]) run = new Tally();
      const sector = bySector.get(sectors[index]) ?? new Tally();
      bySector.set(sectors[index], sector);
      for (const tally of [leaves, block, run, sector]) tally.add(amount);
    }
    all.add(amount);
  });
  return findings;
}

/** Whether a row's id is one of a series with its neighbour's, as "L-017" is with "L-016", or "C" with "B". */
function isOfSeries({ rows }: Table, column: number | undefined, index: number): boolean {
  if (column === undefined) return false;
  const [own, other] = [index, index ? index - 1 : 1].map((i) => rows[i].cells[column]);
  const form = (id: string): string => id.replace(/\d+/g, "0").replace(/^[A-Z]$/i, "A");
  return own !== "" && own !== other && form(own) === form(other);
}

/** Whether a row's PD is the mean by exposure of the unlike PDs of some others. A loan's hardly ever is. */
function hasMeanPd(
  { rows }: Table,
  column: number,
  amounts: readonly number[],
  own: number,
  others: number[],
): boolean {
  const [pds, weights] = [others.map((i) => roughValueIn(rows[i], column)), others.map((i) => amounts[i])];
  const [least, most] = extent(pds);
  return Math.abs(roughValueIn(rows[own], column) - dot(pds, weights) / sum(weights)) < 0.01 * (most - least);
}

/**
 * A row of totals would count its loans twice. It may stand below them or above, and may be labelled in any language
 * or not at all, so both labels and sums are weighed. A sure one is refused, and a doubtful one gets a note.
 */
export function checkTotals(table: Table, found: Columns, amounts: readonly number[], notes: string[]): void {
  const [sectorColumn, pd] = [found.get("sector"), found.get("pd")];
  const sectors = sectorColumn === undefined ? [] : table.rows.map(({ cells }) => cells[sectorColumn]);
  const signs = signsOf(table, found, sectors);
  const [loose, strict] = [sumTest(amounts, 0.02), sumTest(amounts, 0.001)];
  const search = (ledger: Ledger, place: (index: number) => number): Finding[] => {
    const unlabelled = unlabelledTotals(ledger.amounts, strict).map((finding) => {
      const ordinary = isOfSeries(table, found.get("id"), place(finding.index));
      const { index, count, certainty, together } = finding;
      const summed = Array.from({ length: count }, (_, k) => place(index - 1 - k));
      const mean = pd !== undefined && !together && hasMeanPd(table, pd, amounts, place(index), summed);
      return { ...finding, certainty: Math.max(certainty - Number(ordinary), mean ? DOUBTFUL : UNLIKELY) };
    });
    return [...labelledTotals(ledger, loose), ...unlabelled].map((each) => ({ ...each, index: place(each.index) }));
  };
  const findings = [
    ...search({ amounts, signs, sectors }, (index) => index),
    ...search(
      { amounts: amounts.toReversed(), signs: signs.toReversed(), sectors: sectors.toReversed() },
      (index) => amounts.length - 1 - index,
    ),
  ];
  const finding =
    findings.find(({ certainty }) => certainty === SURE) ?? findings.find(({ certainty }) => certainty > 0);
  if (!finding) return;

  const { index, count, certainty, together } = finding;
  const [place, label] = [placeOf(table, table.rows[index], found.get("ead")), signs[index]?.label];
  const match =
    count > 1 ? `is the sum of ${count} other rows` : count ? "repeats the row beside it" : "matches no sum";
  const start = `${place}${together ? ", with the rows beyond it," : ""} ${match}${label ? `, ${count ? "and" : "but"} is labelled ${show(label)}` : ""}.`;
  if (certainty === SURE)
    throw new InputError(`${start} Delete the rows of totals. If it is a loan, use totals: "keep".`);
  notes.push(`${start} It was read as a loan. If it is a total, delete it.`);
}

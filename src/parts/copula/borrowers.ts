import { classify, extent, indices, listAt, listBy, type Lists, unit } from "../../foundation/numerics/vectors.js";
import { fieldError, show } from "../../foundation/validation/checks.js";
import type { Numbers } from "../../foundation/validation/types.js";
import type { Copula, Dependence } from "./dependence.js";
import type { FactorWeights } from "./sectors.js";

const near = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-10;

function sameRow(a: Numbers, b: Numbers): boolean {
  for (let k = 0; k < a.length; k++) if (!near(a[k], b[k])) return false;
  return true;
}

function sameProportions(a: FactorWeights, b: FactorWeights): boolean {
  const names = [...new Set([...Object.keys(a), ...Object.keys(b)])];
  const [first, second] = [a, b].map((row) =>
    unit(Float64Array.from(names, (name) => (Object.hasOwn(row, name) ? row[name] : 0))),
  );
  return sameRow(first, second);
}

/** What differs between the dependence of two rows, if anything does. */
function difference(form: Dependence, i: number, j: number): string | undefined {
  if ("matrix" in form)
    return sameRow(form.matrix[i], form.matrix[j])
      ? undefined
      : "rows of matrix, which must be equal and have 1 where they meet";
  if ("loadings" in form) return sameRow(form.loadings[i], form.loadings[j]) ? undefined : "loadings";
  const { correlation } = form;
  if (typeof correlation !== "number" && !near(correlation[i], correlation[j]))
    return `correlations, ${correlation[i]} and ${correlation[j]}`;
  if ("sectors" in form && form.sectors[i] !== form.sectors[j])
    return `sectors, ${show(form.sectors[i])} and ${show(form.sectors[j])}`;
  return "weights" in form && !sameProportions(form.weights[i], form.weights[j]) ? "weights" : undefined;
}

export function checkBorrowers(form: Dependence, borrowers: readonly (string | number)[]): void {
  const firstRows = new Map<string | number, number>();
  borrowers.forEach((borrower, row) => {
    const first = firstRows.get(borrower);
    if (first === undefined) return void firstRows.set(borrower, row);
    const found = difference(form, first, row);
    if (found)
      throw fieldError(
        `borrowers[${row}]`,
        `Rows ${first} and ${row} are both of the borrower ${show(borrower)}, but have different ${found}. A borrower has one latent value.`,
      );
  });
}

/** Each row's borrower, numbered in order of first appearance, or undefined if no two rows share one. */
export function numberBorrowers(keys: ArrayLike<string | number> | undefined): Int32Array | undefined {
  const found = keys && classify(keys);
  return found && found.distinct.length < found.place.length ? found.place : undefined;
}

/** The rows of each borrower, by falling `risk`: the order in which they default as its latent value falls. */
export function rowsByBorrower(borrower: Int32Array | undefined, risk: Numbers): Lists {
  if (!borrower) return { start: indices(risk.length + 1), members: indices(risk.length) };
  const lists = listBy(indices(risk.length), extent(borrower)[1] + 1, (row) => borrower[row]);
  for (let b = 0; b + 1 < lists.start.length; b++) {
    if (lists.start[b + 1] - lists.start[b] > 1)
      listAt(lists, b).sort((i, j) => (risk[i] === risk[j] ? i - j : risk[j] - risk[i]));
  }
  return lists;
}

/** For a model in which every name has a latent value of its own. */
export function refuseBorrowers({ borrowers }: Copula, caller: string, instead: string): void {
  if (numberBorrowers(borrowers))
    throw fieldError(
      "copula.borrowers",
      `copula has borrowers with several rows, which ${caller} cannot honour. ${instead}`,
    );
}

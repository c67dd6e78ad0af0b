import { exactExpectedLoss, expectedCreditLoss, reverseStress } from "obligor";
import { digits, inTurns, printTable, timed } from "../measure.js";
import { countryBook, mortgageBook } from "../workloads.js";

export async function provisions() {
  const book = mortgageBook();
  // The baseline works out the same balances from each loan's first, as they are too many to send.
  const loans = book.loans.map(({ ead, ...rest }) => ({ ...rest, principal: ead[0] }));
  const [ours, theirs] = await inTurns(() => expectedCreditLoss(book), "credit_loss", { ...book, loans });
  const [mean, expected] = [ours.result.total / loans.length, theirs.value];
  if (!(Math.abs(mean / expected - 1) < 1e-4)) throw new Error(`We give ${mean}, but the baseline gives ${expected}.`);
  printTable(
    ["expectedCreditLoss", "Seconds", "NumPy", "Ratio"],
    [["mortgage book", digits(ours.seconds), digits(theirs.seconds), `${digits(theirs.seconds / ours.seconds)}x`]],
  );
}

export async function reverse() {
  const book = countryBook();
  const loss = 8 * exactExpectedLoss(book);
  const { seconds } = await timed(() => reverseStress({ ...book, loss }));
  printTable(["reverseStress", "Seconds"], [["country and industry, to 8 times the expected loss", digits(seconds)]]);
}

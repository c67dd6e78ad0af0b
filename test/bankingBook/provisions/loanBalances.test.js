import { loanBalances } from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectRefusal } from "../../support.js";

test("bullet and linear loans, with payments that count back from the end", () => {
  const loan = { principal: 120, periods: 4 };
  expect(loanBalances({ ...loan, repayment: "bullet" })).toEqual([120, 120, 120, 120]);
  expect(loanBalances({ ...loan, repayment: "linear" })).toEqual([120, 90, 60, 30]);
  expect(loanBalances({ ...loan, repayment: "annuity", effectiveRate: 0 })).toEqual([120, 90, 60, 30]);
  expect(loanBalances({ ...loan, repayment: "linear", periodsPerPayment: 3 })).toEqual([120, 60, 60, 60]);
});

test("a mortgage of 200,000 at a nominal 6% is paid off by 1,199.10 a month", () => {
  const balances = loanBalances({
    repayment: "annuity",
    principal: 200_000,
    periods: 360,
    effectiveRate: 1.005 ** 12 - 1,
  });
  balances.forEach((balance, t) => expectClose(1.005 * balance - (balances[t + 1] ?? 0), 1199.1010503, 1e-9));
});

test("an annuity needs its rate, as a fraction", () => {
  const loan = { repayment: "annuity", principal: 1, periods: 12 };
  expectRefusal(() => loanBalances(loan), "effectiveRate must be");
  expectRefusal(() => loanBalances({ ...loan, effectiveRate: 6 }), "For 6%, write 0.06");
});

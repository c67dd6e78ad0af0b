// Awkward loans, against a plain sum over their periods.
import { defaultCurve, expectedCreditLoss } from "obligor";
import { range } from "../../docs/examples/books.js";
import { normalCdf, normalQuantile } from "../coverage/normal.js";
import { awkwardAmounts } from "./books.js";
import { startCase } from "./choices.js";
import { total } from "./enumeration.js";

/** The faults that one seeded case shows. */
export function check(seed) {
  const study = startCase(seed);
  const { oneOf, uniform, near, attempt } = study;
  const [perYear, years] = [oneOf(1, 4, 12), oneOf(1, 3, 30)];
  const periods = perYear * years;
  const loans = awkwardAmounts(study, oneOf(1, 3, 8)).map((amount) => {
    const hazard = oneOf(0, 1e-9, 0.003, 0.05, 4);
    return {
      hazard,
      curve: defaultCurve({ times: [1], cumulative: [-Math.expm1(-hazard)] }),
      age: oneOf(0, 0, 0.3, 7),
      ead: oneOf(
        amount,
        range(Math.ceil(uniform(0, periods)), () => amount * oneOf(0, 1, uniform())),
      ),
      lgd: oneOf(0, 0.45, 1),
      effectiveRate: oneOf(0, -0.01, 0.05, 0.6),
      stage: oneOf(1, 2),
    };
  });
  const lossOver = ({ hazard, ead, lgd, effectiveRate }, count) =>
    total(
      range(count, (k) => {
        const chance = -Math.exp((-hazard * k) / perYear) * Math.expm1(-hazard / perYear);
        return (chance * lgd * (ead.length ? (ead[k] ?? 0) : ead)) / (1 + effectiveRate) ** ((k + 1) / perYear);
      }),
    );

  attempt("expectedCreditLoss", () => {
    const options = { loans, periods, periodLength: 1 / perYear };
    const found = expectedCreditLoss(options);
    const allowances = loans.map((loan) => lossOver(loan, loan.stage === 1 ? perYear : periods));
    allowances.forEach((truth, i) => near(`The allowance of loan ${i}`, found.loans[i].allowance, truth, 1e-6 * truth));
    near("The total", found.total, total(allowances), 1e-6 * total(allowances));

    // In one period of a year, a scenario's PD is the conditional one.
    const [correlation, factor] = [oneOf(0, 1e-8, 0.2, 0.999, 1), oneOf(-5, -1, 0, 3)];
    const yearly = loans.map((loan) => ({ ...loan, ead: loan.ead[0] ?? loan.ead }));
    const stressed = expectedCreditLoss({
      loans: yearly,
      periods: 1,
      periodLength: 1,
      correlation,
      scenarios: [{ name: "One", weight: 1, factors: [factor] }],
    });
    yearly.forEach(({ hazard, ead, lgd, effectiveRate }, i) => {
      const pd = normalCdf(
        (normalQuantile(-Math.expm1(-hazard)) - Math.sqrt(correlation) * factor) / Math.sqrt(1 - correlation),
      );
      const most = (ead * lgd) / (1 + effectiveRate);
      near(`The stressed allowance of loan ${i}`, stressed.loans[i].allowance, pd * most, (1e-4 * pd + 1e-15) * most);
    });
  });
  return study.faults;
}

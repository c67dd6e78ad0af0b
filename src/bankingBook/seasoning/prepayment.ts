import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { tabulate, where } from "../../foundation/numerics/vectors.js";
import { Draws } from "../../foundation/random/draws.js";
import { seededGenerator } from "../../foundation/random/seeding.js";
import { drawExponential } from "../../foundation/random/variates.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { seasonedCurve } from "../../parts/curves/queries.js";
import type { LoanPaths } from "./loanPaths.js";
import type { Tape } from "./tape.js";

/** A vintage's hazards from now on: of default, and of prepayment if it has one. */
interface CompetingRisks {
  readonly defaulting: PiecewiseRate;
  readonly prepaying?: PiecewiseRate;
}

function competingRisks({ curves, vintageCurve, vintageAge, vintagePrepayment }: Tape): CompetingRisks[] {
  return Array.from(vintageAge, (age, v) => ({
    defaulting: hazardsOf(seasonedCurve(curves[vintageCurve[v]], age)),
    prepaying: vintagePrepayment[v] < 0 ? undefined : hazardsOf(seasonedCurve(curves[vintagePrepayment[v]], age)),
  }));
}

/**
 * Lets prepayment compete with the defaults of some paths, in continuous time. Only a loan that would default needs a
 * draw. With `everyPrepayment` the others get theirs too, from a stream of their own, so that no loss changes.
 */
export function withPrepayment(
  paths: LoanPaths,
  tape: Tape & { readonly periodLength: number },
  everyPrepayment: boolean,
): LoanPaths {
  const { vintage, life, periodLength } = tape;
  const [risks, { loans, periods }, prepaid] = [competingRisks(tape), paths, [] as number[]];
  const [prepayable, settled] = [
    where(life.length, (i) => tape.vintagePrepayment[vintage[i]] >= 0),
    new Uint8Array(life.length),
  ];
  const ends = tabulate(life.length, (i) => risks[vintage[i]].prepaying?.over(0, life[i] * periodLength) ?? 0);
  const report = (loan: number, time: number): void =>
    void (everyPrepayment && prepaid.push(loan, Math.min(life[loan] - 1, Math.floor(time / periodLength))));
  let [block, aside]: (Draws | undefined)[] = [];

  const draw = (draws: Draws): number => {
    if (draws !== block) [block, aside] = [draws, new Draws(seededGenerator(draws.branch()))];
    let found = (prepaid.length = 0);
    for (let k = 0, count = paths.draw(draws); k < count; k++) {
      const [loan, start] = [loans[k], periods[k] * periodLength];
      const { defaulting, prepaying } = risks[vintage[loan]];
      const time = prepaying ? prepaying.inverse(drawExponential(draws)) : Infinity;
      settled[loan] = 1;
      const within = time >= start && time < start + periodLength;
      const soFar = (length: number): number => -Math.expm1(-defaulting.over(start, length));
      if (within ? draws.uniform() * soFar(periodLength) >= soFar(time - start) : time < start) report(loan, time);
      else [loans[found], periods[found++]] = [loan, periods[k]];
    }
    if (!everyPrepayment) return found;
    for (const loan of prepayable) {
      const total = drawExponential(aside as Draws);
      if (!settled[loan] && total < ends[loan])
        report(loan, (risks[vintage[loan]].prepaying as PiecewiseRate).inverse(total));
    }
    settled.fill(0);
    return found;
  };
  return { loans, periods, prepaid, draw };
}

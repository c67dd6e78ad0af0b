// Awkward portfolios: every engine against enumeration where the book is small, against the others, and against bounds.
import * as obligor from "obligor";
import { awkwardBook, copulaOf } from "./books.js";
import { defaultOutcomes, meanExposure, meanLgd, measuresOf, total } from "./enumeration.js";
import { startJudgedCase } from "./judging.js";
import { checkContributions, checkMeasures, ENUMERATED, groupingsOf } from "./measures.js";
import { checkSensitivities } from "./sensitivities.js";
import { checkChange, checkDeals, checkReverseStress, checkTranche } from "./whatIf.js";

const { createRng } = obligor;

function rangeOf({ pd, ead, lgd }, { lgdModel }) {
  const most = ead.sd ? Infinity : Math.max(0, ...(ead.samples ?? ead.values ?? [ead]));
  return [0, pd === 0 || lgd === 0 ? 0 : most * (lgd.sd || lgdModel ? 1 : lgd)];
}

/** The best that is known of a book: its enumeration, or else what the exact engine finds, or else its moments. */
function truthOf({ near, within }, book, options, exact) {
  const { small, discrete, level, lgdModel, protection, wrongWay } = book;
  const listed = small && !(lgdModel && protection) ? measuresOf(defaultOutcomes(book), level) : undefined;
  const mean = obligor.exactExpectedLoss(options);
  if (listed)
    near(
      "exactExpectedLoss",
      mean,
      listed.mean,
      ENUMERATED * listed.mean + 1e-12 * total(book.portfolio.map(meanExposure)),
    );
  const hasDeviation =
    !protection && wrongWay === undefined && options.copula.kind !== "factor" && !(lgdModel && book.dependence.degrees);
  const deviation = hasDeviation ? obligor.exactUnexpectedLoss(options) : undefined;
  if (listed && discrete) {
    if (hasDeviation) near("exactUnexpectedLoss", deviation, listed.deviation, 1e-4 * listed.deviation + 1e-7 * mean);
    return { ...listed, accuracy: ENUMERATED };
  }
  const moments = { mean, deviation, means: listed?.means, accuracy: ENUMERATED };
  if (!exact || exact.notes) return moments;
  const [quantile, shortfall] = [obligor.valueAtRisk(exact, level), obligor.expectedShortfall(exact, level)];
  if (quantile.note || shortfall.note) return moments;
  // By Jensen's inequality, a random LGD can only add to ES.
  if (listed) within("exactLosses: ES with random LGDs", shortfall.value, 0.999 * listed.shortfall, Infinity);
  const valueAtRisk = [-1e-5, 1e-5].map((more) => obligor.valueAtRisk(exact, level + more * (1 - level)).value);
  return { ...moments, valueAtRisk, shortfall: shortfall.value, accuracy: 1e-3 };
}

/** Its mean and variance have closed forms. */
function checkCreditRiskPlus({ oneOf, holds, uniform }, portfolio) {
  const [variance, shares] = [oneOf(1e-6, 0.5, 4), portfolio.map(() => oneOf(0, 1, uniform()))];
  const losses = obligor.creditRiskPlusLosses({
    portfolio,
    weights: shares.map((all) => ({ all })),
    sectorVariances: { all: variance },
  });
  const means = portfolio.map((row) => row.pd * row.ead * meanLgd(row));
  const own = total(portfolio.map((row) => row.pd * row.ead ** 2 * (meanLgd(row) ** 2 + (row.lgd.sd ?? 0) ** 2)));
  const deviation = Math.sqrt(own + variance * total(means.map((mean, i) => mean * shares[i])) ** 2);
  holds("creditRiskPlusLosses: EL", obligor.expectedLoss(losses), total(means), 1e-4 * total(means), losses);
  holds("creditRiskPlusLosses: UL", obligor.unexpectedLoss(losses), deviation, 1e-3 * deviation, losses);
}

/** The faults that one seeded case shows. Its intervals are counted in `tally`, and `shape` narrows the choice of book. */
export function check(seed, tally, shape) {
  const study = startJudgedCase(seed, tally);
  const book = awkwardBook(study, shape);
  const { portfolio, dependence, level, lgdModel, wrongWay, protection } = book;
  study.attempt("A book", () => {
    const options = {
      portfolio,
      copula: copulaOf(dependence),
      lgdModel,
      ...(wrongWay && { wrongWay }),
      ...(protection && { protection }),
    };
    const fixed = portfolio.every(({ ead }) => typeof ead === "number");
    const solvable = fixed && !lgdModel && !protection && /^one factor|clayton/.test(dependence.form);
    const exact = solvable ? obligor.exactLosses(options) : undefined;
    const [ranges, groupings] = [portfolio.map((row) => rangeOf(row, book)), groupingsOf(portfolio)];
    const known = {
      level,
      truth: truthOf(study, book, options, exact),
      ranges,
      range: [0, total(ranges.map(([, most]) => most))],
    };

    if (exact && book.small && book.discrete) checkMeasures(study, "exactLosses", exact, known);
    if (exact)
      study.attempt("exactContributions", () => {
        // A large book's distribution is too slow to be found twice.
        const losses = book.small || options.copula.kind === "factor" ? undefined : exact;
        const result = obligor.exactContributions({ ...options, level, groupings, losses });
        checkContributions(study, "exactContributions", result, known);
        if (!result.notes && !known.truth.parts && known.truth.shortfall)
          known.truth.parts = result.obligors.map((row) => row.expectedShortfall.value);
      });

    const runs = {};
    const engines = {
      importanceSampleLosses: { target: { level }, paths: 3000 },
      ...(level <= 0.99 && { simulateLosses: { paths: 10_000 } }),
    };
    for (const [engine, own] of Object.entries(engines))
      study.attempt(engine, () => {
        const losses = (runs[engine] = obligor[engine]({ ...options, ...own, rng: createRng(seed) }));
        checkMeasures(study, engine, losses, known);
        checkContributions(
          study,
          `riskContributions of ${engine}`,
          obligor.riskContributions({ ...options, losses, level, groupings }),
          known,
        );
      });
    if (runs.simulateLosses && runs.importanceSampleLosses && known.truth.shortfall === undefined) {
      const [plain, tilted] = [runs.simulateLosses, runs.importanceSampleLosses].map((losses) =>
        obligor.expectedShortfall(losses, level),
      );
      study.holds("The two samplers: ES", plain, tilted.interval, 1e-9 * plain.value, runs.importanceSampleLosses);
    }

    if (book.small && book.discrete) {
      const setting = {
        book,
        options,
        seed,
        truth: known.truth,
        solvable,
        exact,
        losses: study.oneOf(...Object.values(runs)),
      };
      for (const run of [checkSensitivities, seed % 2 ? checkDeals : checkChange, checkTranche])
        study.attempt(run.name, () => run(study, setting));
    }
    if (/^(one factor|two factors)$/.test(dependence.form) && !protection && wrongWay === undefined)
      study.attempt("reverseStress", () => checkReverseStress(study, book, options));
    if (fixed && seed % 8 === 0) study.attempt("creditRiskPlusLosses", () => checkCreditRiskPlus(study, portfolio));
  });
  return study.faults;
}

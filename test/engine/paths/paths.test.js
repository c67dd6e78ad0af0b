import { gaussianCopula, studentCopula } from "obligor";
import { expect, test } from "vitest";
import { pathsOf } from "../../../src/engine/attribution/replay.js";
import { conditionalModel } from "../../../src/engine/models/conditionalModel.js";
import { lossBlocks, readBlocks } from "../../../src/engine/paths/parts.js";
import { PlainFactors } from "../../../src/engine/paths/plainPaths.js";
import { total } from "../../support.js";
import {
  bookOf,
  dot,
  expectMeans,
  gaussianPd,
  meansOverFactor,
  outcomesOf,
  proposalOf,
  seededDraws,
} from "../support.js";

const portfolio = [1, 2, 3].map((ead) => ({ pd: 0.05 * ead, ead, lgd: 1 }));

test("plain factors give the sectors their correlation, anew on each path, with Student's scale independent of them", () => {
  const dependence = { correlation: 0.2, sectors: ["a", "b", "b"], sectorCorrelation: 0.4, degreesOfFreedom: 5 };
  const book = bookOf({ portfolio, copula: studentCopula(dependence) });
  const [source, draws] = [new PlainFactors(conditionalModel(book).batch, 5), seededDraws()];
  let before = 0;
  const moments = (path) => {
    source.next(draws, path);
    const [[a, b], square] = [source.state.drivers, source.state.scale ** 2];
    const figures = [a, a * a, b * b, a * b, a * before, square, square * square, a * a * square];
    before = a;
    return figures;
  };
  expectMeans(moments, 30_000, [0, 1, 1, 0.4, 0, 1, 1 + 2 / 5, 1], 0.012);
});

test("a block of losses has the sure loss added, and each path in its place with its weight", () => {
  const source = { logWeight: 0, draw: (_, path) => ((source.logWeight = -path), 10 * path) };
  const { losses, logWeights } = lossBlocks(source, 7, true)(seededDraws(), 4, 3);
  expect([...losses, ...logWeights]).toEqual([47, 57, 67, -4, -5, -6]);
});

test.each([
  ["plain", undefined],
  ["weighted", proposalOf({ twisted: [2], targetLoss: 4 })],
])("one reader finds the defaults beyond a loss on %s paths", (_, proposal) => {
  const book = bookOf({
    portfolio: [...portfolio, { pd: 1, ead: 10, lgd: 1 }],
    copula: gaussianCopula({ correlation: 0.25 }),
  });
  const [source, draws] = [pathsOf(book, proposal, 20_000), seededDraws()];
  const runBlock = readBlocks(source, () => {
    const sums = [0, 0];
    return {
      read(loss) {
        if (book.sure + loss <= 12) return;
        sums[0] += Math.exp(source.logWeight) / 100;
        sums[1] += (Math.exp(source.logWeight) * source.losses().count) / 100;
      },
      take: () => sums,
    };
  });
  const expected = meansOverFactor((z) => {
    const outcomes = outcomesOf(portfolio.map(({ pd }) => gaussianPd(pd, [0.5], [z])));
    const beyond = outcomes.filter(({ happened }) => dot(happened, [1, 2, 3]) > 2);
    return [
      total(beyond.map(({ chance }) => chance)),
      total(beyond.map(({ chance, happened }) => chance * total(happened))),
    ];
  });
  expectMeans((block) => runBlock(draws, 100 * block, 100), 200, expected, 0.005);
});

import {
  copulaSampler,
  createRng,
  expectedLoss,
  gaussianCopula,
  nearestCorrelation,
  studentCopula,
  tailProbability,
} from "obligor";
import { expect, test } from "vitest";
import { between, expectRefusal, expectWithinError, forAll, frozen, range } from "../../support.js";

const square = (n, f) => range(n, (i) => range(n, (j) => (i === j ? 1 : f(i, j))));

test("the nearest correlation matrix is Higham's (2002)", () => {
  const nearest = nearestCorrelation(
    frozen([
      [1, 1, 0],
      [1, 1, 1],
      [0, 1, 1],
    ]),
  );
  expect([nearest[0][1], nearest[0][2], nearest[1][2]]).toEqual(
    [0.76068985, 0.15729811, 0.76068985].map((x) => expect.closeTo(x, 7)),
  );
});

test("any repaired matrix is accepted", () => {
  forAll(
    { a: between(-1, 1), b: between(0, 9) },
    ({ a, b }) => {
      expect(
        gaussianCopula({ matrix: nearestCorrelation(square(6, (i, j) => a * Math.cos(b * (i + j) + i * j))) }).kind,
      ).toBe("gaussian");
    },
    30,
  );
});

test("an indefinite matrix is refused with the reason and the repair, and singular ones are valid", () => {
  expectRefusal(
    () => gaussianCopula({ matrix: square(5, () => -0.5) }),
    /smallest eigenvalue is -1\. nearestCorrelation/,
  );
  for (const matrix of [square(5, () => -0.2), square(10, (i, j) => (i < 7 && j < 7 ? 1 : 0))]) {
    expect(gaussianCopula({ matrix })).toEqual({ kind: "gaussian", matrix });
  }
});

test.each([
  [{ correlation: 20 }, "For 20%, write 0.2"],
  [{ correlation: [0.1, NaN] }, "correlation[1]"],
  [{ correlation: 0.1, matrix: [[1]] }, "A copula takes"],
  [{ corelation: 0.1 }, 'Did you mean "correlation"?'],
  [{ loadings: [[0.8, 0.8]] }, "at most 1"],
  [
    {
      matrix: [
        [1, 0.2],
        [0.3, 1],
      ],
    },
    "symmetric",
  ],
  [
    { correlation: 0.1, sectors: ["a", "c"], sectorCorrelation: { sectors: ["a", "b"], matrix: square(2, () => 0) } },
    'Sector "c"',
  ],
])("%j is refused", (dependence, message) => expectRefusal(() => gaussianCopula(dependence), message));

// Each gives names 0 and 2 an asset correlation that can be worked out by hand.
test.each([
  [{ correlation: [0.16, 0.5, 0.36] }, 0.24],
  [{ correlation: 0.4, sectors: ["x", "x", "y"], sectorCorrelation: -0.5 }, -0.2],
  [
    {
      correlation: 0.5,
      sectors: ["y", "x", "z"],
      sectorCorrelation: { sectors: ["x", "y", "z"], matrix: square(3, (i, j) => (i + j) / 5) },
    },
    0.3,
  ],
  [
    {
      loadings: [
        [0.5, 0.2],
        [0, 0],
        [0, -0.6],
      ],
      factorCorrelation: square(2, () => 0.5),
    },
    -0.27,
  ],
  [{ matrix: square(3, (i, j) => (i + j === 2 ? 1 : -0.3)) }, 1],
])("latent values under %j have its correlation", (dependence, correlation) => {
  const sampler = copulaSampler({ copula: gaussianCopula(dependence), rng: createRng(1) });
  const draws = range(50_000, () => sampler.latent());
  expectWithinError(expectedLoss(draws.map((x) => x[0] * x[2])), correlation, 0.007);
  expectWithinError(expectedLoss(draws.map((x) => x[2] * x[2])), 1, 0.007);
});

test("Student t uniforms are uniform, with Kendall's tau of 2 asin(r) / pi", () => {
  const sampler = copulaSampler({
    copula: studentCopula({ correlation: 0.5, degreesOfFreedom: 3 }),
    size: 2,
    rng: createRng(1),
  });
  const pairs = range(30_000, () => [sampler.uniforms(), sampler.uniforms()]);
  expectWithinError(
    tailProbability(
      pairs.map(([u]) => u[0]),
      0.98,
    ),
    0.02,
    0.001,
  );
  expectWithinError(expectedLoss(pairs.map(([u, v]) => Math.sign((u[0] - v[0]) * (u[1] - v[1])))), 1 / 3, 0.006);
});

test("a large matrix stays plain data, and is checked again if it is changed after the copula is made", () => {
  const copula = gaussianCopula({ matrix: square(401, () => 0.3) });
  const sample = (given) => copulaSampler({ copula: given, rng: createRng(1) });
  sample(copula);
  for (const { matrix } of [copula, studentCopula({ matrix: copula.matrix, degreesOfFreedom: 4 })])
    expect(JSON.stringify(matrix) === JSON.stringify(square(401, () => 0.3))).toBe(true);
  copula.matrix[400][7] = 0.4;
  expect(() => sample(copula)).toThrow(/matrix\[400\]\[7\].*symmetric/);
  copula.matrix[400][7] = copula.matrix[7][400] = -0.9;
  expect(() => sample(copula)).toThrow(/not positive semi-definite/);
});

/** Values that a user might keep as JSON, made by one release. */
export function valuesToStore(library) {
  const rows = Array.from({ length: 4 }, (_, i) => ({ pd: 0.05 * (i + 1), ead: 1 + i, lgd: 0.5 }));
  const copula = library.gaussianCopula({ correlation: 0.2 });
  const run = { portfolio: rows, copula, paths: 1000, rng: library.createRng(1) };
  const sectorCorrelation = {
    sectors: ["a", "b"],
    matrix: [
      [1, 0.4],
      [0.4, 1],
    ],
  };
  const pool = ["A", "B"].map((id) => ({ id, notional: 100 }));
  return {
    rows,
    losses: [
      library.simulateLosses(run),
      library.importanceSampleLosses({ ...run, target: { level: 0.99 } }),
      library.exactLosses({ portfolio: rows, copula }),
      library.weightedLosses({
        losses: Array.from({ length: 50 }, (_, i) => i),
        weights: Array.from({ length: 50 }, (_, i) => i % 3),
      }),
    ],
    copulas: [
      copula,
      library.studentCopula({
        correlation: 0.3,
        sectors: ["a", "b", "a", "b"],
        sectorCorrelation,
        degreesOfFreedom: 5,
      }),
      library.gaussianCopula({ loadings: rows.map(({ pd }) => [0.3, pd]) }),
      library.gaussianCopula({ matrix: rows.map((_, i) => rows.map((_, j) => 0.5 ** Math.abs(i - j))) }),
    ],
    curve: library.defaultCurve({ times: [1, 5], cumulative: [0.01, 0.08] }),
    discount: library.discountCurve({ times: [1, 5], zeroRates: [0.02, 0.03] }),
    contracts: [
      library.cds({ reference: "A", notional: 100, maturity: 5 }),
      library.tranche({ pool, attachment: 0, detachment: 0.4, maturity: 5 }),
      library.nthToDefault({ pool: ["A", "B"], rank: 2, notional: 100, maturity: 5 }),
      library.standardCdsContract?.({
        reference: "A",
        notional: 100,
        coupon: 0.01,
        valuationDate: "2026-08-12",
        maturity: "2031-06-20",
      }),
    ].filter(Boolean),
    transitions: library.transitionMatrix?.({
      grades: ["A", "B", "D"],
      matrix: [
        [0.9, 0.09, 0.01],
        [0.1, 0.8, 0.1],
        [0, 0, 1],
      ],
    }),
  };
}

/** What a release reads from those values. None of it depends on how a simulation uses its draws. */
export function figuresOf(library, { rows, losses, copulas, curve, discount, contracts, transitions }) {
  const market = { names: ["A", "B"].map((id) => ({ id, curve, recovery: 0.4 })), copula: copulas[0], discount };
  return [
    ...losses.flatMap((each) =>
      [library.expectedLoss(each), library.valueAtRisk(each, 0.9), library.expectedShortfall(each, 0.9)].map(
        ({ value }) => value,
      ),
    ),
    ...copulas.map((copula) => library.exactUnexpectedLoss({ portfolio: rows, copula })),
    ...contracts.map((contract) => library.priceContract({ ...market, contract }).parSpread),
    ...(transitions ? library.transitionsOver(transitions, 2).matrix[0] : []),
  ];
}

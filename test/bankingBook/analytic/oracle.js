// Slow, plain answers for one-factor books. A row is { pd, ead, lgd, loading, borrower? }.
import { gaussianCopula } from "obligor";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { range, total } from "../../support.js";

export const bookOf = (rows) => ({
  portfolio: rows,
  copula: gaussianCopula({
    loadings: rows.map(({ loading }) => [loading]),
    borrowers: rows.map(({ borrower }, i) => borrower ?? `row ${i}`),
  }),
});

export function pdGiven({ pd, loading }, z) {
  if (pd === 0 || pd === 1) return pd;
  const gap = normalQuantile(pd) - loading * z;
  return Math.abs(loading) === 1 ? Number(gap > 0) : normalCdf(gap / Math.sqrt(1 - loading ** 2));
}

const GAUSS = [
  [-0.8611363115940526, 0.3478548451374538],
  [-0.3399810435848563, 0.6521451548625461],
].flatMap(([x, weight]) => [
  [x, weight],
  [-x, weight],
]);

/** Pairs of a value of the factor and its weight, on panels that are cut finer where a name's PD is steep. */
export function factorNodes(rows, step = 0.2) {
  if (rows.every(({ loading }) => loading === 0)) return [[0, 1]];
  const steep = rows.filter(({ loading }) => Math.abs(loading) > 0.9);
  const cuts = steep.flatMap(({ pd, loading }) =>
    range(25, (j) => normalQuantile(pd) / loading + ((j - 12) / 2) * Math.sqrt(1 - loading ** 2)),
  );
  const edges = [...new Set([...range(16 / step + 1, (j) => j * step - 8), ...cuts])]
    .filter((z) => Math.abs(z) <= 8)
    .sort((a, b) => a - b);
  return edges.slice(1).flatMap((to, k) => {
    const half = (to - edges[k]) / 2;
    return GAUSS.map(([x, weight]) => [to - half * (1 - x), half * weight * density(to - half * (1 - x))]);
  });
}

/** Each borrower's rows, in the order in which they default. */
function borrowersOf(rows) {
  const lists = new Map();
  rows.forEach(({ borrower }, i) =>
    lists.set(borrower ?? `row ${i}`, [...(lists.get(borrower ?? `row ${i}`) ?? []), i]),
  );
  return [...lists.values()].map((list) => list.sort((i, j) => rows[j].pd - rows[i].pd));
}

/** The chances that none, one, two and so on of a borrower's rows default. */
function stateChances(rows, list, z) {
  const reached = [1, ...list.map((i) => pdGiven(rows[i], z)), 0];
  return range(list.length + 1, (k) => reached[k] - reached[k + 1]);
}

/** Every outcome of a small book, as `tailOf` takes them. */
export function outcomesOf(rows) {
  const lists = borrowersOf(rows);
  const sets = lists.reduce(
    (found, list) => found.flatMap((set) => range(list.length + 1, (k) => [...set, ...list.slice(0, k)])),
    [[]],
  );
  const probabilities = new Float64Array(sets.length);
  for (const [z, weight] of factorNodes(rows)) {
    let chances = [weight];
    for (const list of lists) {
      const [own, next] = [stateChances(rows, list, z), []];
      for (const chance of chances) for (const p of own) next.push(chance * p);
      chances = next;
    }
    chances.forEach((chance, k) => (probabilities[k] += chance));
  }
  return sets
    .map((set, k) => {
      const losses = rows.map(({ ead, lgd }, i) => (set.includes(i) ? ead * lgd : 0));
      return { losses, loss: total(losses), probability: probabilities[k] };
    })
    .filter(({ probability }) => probability > 0)
    .sort((a, b) => a.loss - b.loss);
}

/** The probability of each whole loss, by adding one borrower at a time. Every LGD is taken as 1. */
export function wholeLosses(rows, step = 0.4) {
  const [lists, size] = [borrowersOf(rows), total(rows.map(({ ead }) => ead)) + 1];
  const all = new Float64Array(size);
  for (const [z, weight] of factorNodes(rows, step)) {
    const mass = new Float64Array(size);
    let top = 0;
    mass[0] = weight;
    for (const list of lists) {
      const [chances, shifts] = [stateChances(rows, list, z), [0]];
      for (const i of list) shifts.push(shifts.at(-1) + rows[i].ead);
      for (let x = top; x >= 0; x--) {
        const here = mass[x];
        mass[x] = 0;
        if (here > 1e-30) for (let k = 0; k < shifts.length; k++) mass[x + shifts[k]] += here * chances[k];
      }
      top += shifts.at(-1);
    }
    for (let x = 0; x < size; x++) all[x] += mass[x];
  }
  return all;
}

/** VaR and ES from those. */
export function wholeTail(probabilities, level) {
  let reached = 0;
  const valueAtRisk = probabilities.findIndex((p) => (reached += p) >= level);
  const excess = total(probabilities.map((p, loss) => p * Math.max(0, loss - valueAtRisk)));
  return { valueAtRisk, expectedShortfall: valueAtRisk + excess / (1 - level) };
}

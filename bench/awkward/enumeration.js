// Every outcome of a small book with its probability, by quadrature over the factors. It shares nothing with the library.
import { range } from "../../docs/examples/books.js";
import { density, normalCdf, normalQuantile } from "../coverage/normal.js";

export const total = (values) => values.reduce((a, b) => a + b, 0);

/** Gauss and Legendre's rule of six points, on -1 to 1. */
const RULE = [
  [0.2386191860831969, 0.467913934572691],
  [0.6612093864662645, 0.3607615730481386],
  [0.932469514203152, 0.1713244923791704],
].flatMap(([x, weight]) => [-x, x].map((node) => [node, weight]));

/** A standard normal's values and weights, on panels that end wherever a chance rises steeply. */
function nodesFor(steps, kinks = []) {
  const near = steps.flatMap(([at, width]) =>
    width < 0.5 ? [-6, -3, -1.5, 0, 1.5, 3, 6].map((k) => at + k * width) : [],
  );
  const edges = [...new Set([...range(17, (k) => k - 8), ...[...near, ...kinks].filter((z) => Math.abs(z) < 8)])].sort(
    (a, b) => a - b,
  );
  return edges.slice(1).flatMap((to, k) => {
    const half = (to - edges[k]) / 2;
    return RULE.map(([x, weight]) => [to - half + half * x, half * weight * density(to - half + half * x)]);
  });
}

/** The root of a chi-square over its degrees, by the trapezoid rule in its logarithm. */
function scalesFor(degrees) {
  if (!degrees) return [[1, 1]];
  const step = 0.4 / Math.sqrt(degrees);
  const logs = range(Math.ceil((3.3 + 22 / degrees) / step), (k) => 1.8 - k * step);
  const weights = logs.map((x) => Math.exp(degrees * (x - Math.exp(2 * x) / 2)));
  return logs.map((x, k) => [Math.exp(x), weights[k] / total(weights)]);
}

function thresholdOf(chance, scales) {
  if (chance <= 0 || chance >= 1) return chance <= 0 ? -Infinity : Infinity;
  if (chance > 0.5) return -thresholdOf(1 - chance, scales);
  if (scales.length === 1) return normalQuantile(chance);
  let [low, high] = [-40, 20];
  for (let k = 0; k < 48; k++) {
    const middle = (low + high) / 2;
    if (total(scales.map(([s, weight]) => weight * normalCdf(-s * Math.exp(middle)))) > chance) low = middle;
    else high = middle;
  }
  return -Math.exp(low);
}

/**
 * The joint law of some latent values. Each has one or two `loadings`, and `chances` in rising order that cut it into
 * states, with state 0 the lowest. One that is `normal` stays so under Student's copula. With `conditionalPd`, that gives its chances instead.
 */
export function jointStates(latents, { degrees, conditionalPd }) {
  const scales = scalesFor(degrees);
  const terms = latents.map(({ loadings: [a, b = 0], chances, normal }) => {
    const residual = Math.sqrt(Math.max(0, 1 - a * a - b * b));
    const cuts = chances.map((chance) => thresholdOf(chance, normal ? [[1, 1]] : scales));
    return { a, b, residual: residual < 1e-7 ? 0 : residual, chances, cuts, normal };
  });
  const size = terms.reduce((count, { cuts }) => count * (cuts.length + 1), 1);
  const [sums, product] = [new Float64Array(size), new Float64Array(size)];
  const add = (weight, y, z, scale) => {
    let filled = 1;
    product[0] = weight;
    for (const { a, b, residual, chances, cuts, normal } of terms) {
      for (let state = cuts.length, upper = 1; state >= 0; state--) {
        const gap = cuts[state - 1] * (normal ? 1 : scale) - a * y - b * z;
        const lower =
          state === 0 ? 0 : conditionalPd ? conditionalPd(chances[state - 1], [y]) : normalCdf(gap / residual);
        for (let k = 0; k < filled; k++) product[state * filled + k] = product[k] * (upper - lower);
        upper = lower;
      }
      filled *= cuts.length + 1;
    }
    for (let k = 0; k < size; k++) sums[k] += product[k];
  };
  for (const [scale, outer] of scales) {
    const stepsOf = (slopeOf, y) =>
      terms.flatMap((term) => {
        const [slope, width] = [slopeOf(term), y === undefined ? Math.hypot(term.residual, term.b) : term.residual];
        const at = (cut) => (cut * (term.normal ? 1 : scale) - term.a * (y ?? 0)) / slope;
        return slope ? term.cuts.map((cut) => [at(cut), conditionalPd ? 0.2 : width / Math.abs(slope)]) : [];
      });
    // Where two sheer steps cross, the integral over the second factor has a kink.
    const sheer = terms.filter(({ b, residual }) => residual < 0.05 * Math.abs(b));
    const lines = sheer.flatMap(({ a, b, cuts, normal }) =>
      cuts.map((cut) => [(cut * (normal ? 1 : scale)) / b, a / b]),
    );
    const kinks = lines.flatMap(([c, slope], k) => lines.slice(0, k).map(([d, other]) => (c - d) / (slope - other)));
    for (const [y, middle] of nodesFor(
      stepsOf(({ a }) => a),
      kinks,
    )) {
      const inner = terms.some(({ b }) => b) ? nodesFor(stepsOf(({ b }) => b, y)) : [[0, 1]];
      for (const [z, weight] of inner) if (outer * middle * weight > 1e-17) add(outer * middle * weight, y, z, scale);
    }
  }
  const whole = total(sums);
  return Array.from(sums, (sum, index) => ({
    probability: sum / whole,
    states: terms.map(({ cuts }) => [index % (cuts.length + 1), (index = Math.floor(index / (cuts.length + 1)))][0]),
  })).filter(({ probability }) => probability > 0);
}

/** A latent value for each borrower, cut at all its rows' chances, and a test of whether a row's lies below a chance. */
export function borrowerLatents({ borrowers, loadings }, chancesOf) {
  const keys = [...new Set(borrowers)];
  const latents = keys.map((key) => ({
    loadings: loadings[borrowers.indexOf(key)],
    chances: [...new Set(borrowers.flatMap((own, i) => (own === key ? chancesOf(i) : [])))].sort((a, b) => a - b),
  }));
  const isBelow = (states, row, chance) => {
    const place = keys.indexOf(borrowers[row]);
    return states[place] <= latents[place].chances.indexOf(chance);
  };
  return { latents, isBelow };
}

export const meanLgd = ({ lgd }) => lgd.mean ?? lgd;
const exposuresOf = ({ ead }) => (ead.samples ?? ead.values ?? [ead.mean ?? ead]).map((x) => Math.max(0, x));
export const meanExposure = (row) => total(exposuresOf(row)) / exposuresOf(row).length;

/** Each outcome's probability and its rows' losses. A beta LGD and a lognormal exposure are taken at their means. */
export function defaultOutcomes({ portfolio, dependence, wrongWay = 0, protection = [] }) {
  const { latents, isBelow } = borrowerLatents(dependence, (i) => [portfolio[i].pd]);
  const shared = portfolio.filter(({ ead }) => ead.values);
  const sizes = range(shared[0]?.ead.values.length ?? 0, (s) =>
    total(shared.map((row) => row.pd * meanLgd(row) * exposuresOf(row)[s])),
  );
  const ranked = range(sizes.length, (s) => s).sort((a, b) => sizes[a] - sizes[b]);
  if (shared.length > 0) {
    const leading = [0, 1].map((k) =>
      total(portfolio.map((row, i) => row.pd * meanLgd(row) * meanExposure(row) * (dependence.loadings[i][k] ?? 0))),
    );
    const loadings = leading.map((x) => (-wrongWay * x) / (Math.hypot(...leading) || 1));
    latents.push({ loadings, chances: range(ranked.length - 1, (s) => (s + 1) / ranked.length), normal: true });
  }
  return jointStates(latents, dependence).flatMap(({ probability, states }) => {
    const failed = portfolio.map(({ pd }, i) => isBelow(states, i, pd));
    let outcomes = [[]];
    portfolio.forEach((row, i) => {
      const paid = protection.map(({ row, provider, share }) =>
        row === i ? share * (1 - failed[provider] * meanLgd(portfolio[provider])) : 0,
      );
      const exposures = !failed[i]
        ? [0]
        : row.ead.values
          ? [exposuresOf(row)[ranked[states.at(-1)]]]
          : exposuresOf(row);
      outcomes = outcomes.flatMap((losses) => exposures.map((x) => [...losses, x * meanLgd(row) * (1 - total(paid))]));
    });
    return outcomes.map((losses) => ({ probability: probability / outcomes.length, losses }));
  });
}

/** The measures of some outcomes. Where the level falls on a step, VaR may be any loss within `valueAtRisk`. */
export function measuresOf(outcomes, level, lossOf = total) {
  const sorted = outcomes.map((each) => ({ ...each, loss: lossOf(each.losses) })).sort((a, b) => b.loss - a.loss);
  const meanOf = (f) => total(sorted.map((each) => each.probability * f(each)));
  const quantile = (tail) => (sorted.find(({ probability }) => (tail -= probability) < 0) ?? sorted.at(-1)).loss;
  const [edge, mean] = [quantile(1 - level), meanOf(({ loss }) => loss)];
  const isTied = (loss) => Math.abs(loss - edge) <= 1e-14 * Math.abs(edge);
  const filled = (1 - level - meanOf(({ loss }) => loss > edge && !isTied(loss))) / meanOf(({ loss }) => isTied(loss));
  const inTail = (loss) => (isTied(loss) ? filled : +(loss > edge)) / (1 - level);
  return {
    mean,
    deviation: Math.sqrt(meanOf(({ loss }) => (loss - mean) ** 2)),
    valueAtRisk: [1 + 1e-5, 1 - 1e-5].map((factor) => quantile((1 - level) * factor)),
    shortfall: meanOf(({ loss }) => loss * inTail(loss)),
    means: outcomes[0].losses.map((_, i) => meanOf(({ losses }) => losses[i])),
    parts: outcomes[0].losses.map((_, i) => meanOf(({ loss, losses }) => losses[i] * inTail(loss))),
  };
}

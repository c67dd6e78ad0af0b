import { ConvergenceError } from "../../validation/errors.js";

/** An integral is the sum of weights[i] * f(nodes[i]). */
export interface QuadratureRule {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

const rules = /* @__PURE__ */ new Map<number, QuadratureRule>();

/** The Gauss-Legendre rule on [0, 1], nodes rising. */
function gaussLegendre(order: number): QuadratureRule {
  const known = rules.get(order);
  if (known) return known;
  const rule = { nodes: [] as number[], weights: [] as number[] };
  for (let i = 0; i < order; i++) {
    let x = Math.cos((Math.PI * (i + 0.75)) / (order + 0.5));
    let slope = 0;
    // Newton's method on the Legendre polynomial; from this start it needs about four steps.
    for (let step = 0; step < 10; step++) {
      let [value, previous] = [1, 0];
      for (let k = 1; k <= order; k++) [value, previous] = [((2 * k - 1) * x * value - (k - 1) * previous) / k, value];
      slope = (order * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    rule.nodes.push((1 - x) / 2);
    rule.weights.push(1 / ((1 - x * x) * slope * slope));
  }
  rules.set(order, rule);
  return rule;
}

/**
 * The Gauss-Lobatto rule of nine points on [0, 1], which is as exact as Gauss-Legendre's of eight. It has nodes at both
 * ends, so a step in the integrand cannot hide between an end and the first node.
 */
export function lobattoRule(): QuadratureRule {
  const points = [1, 0.8997579954114602, 0.6771862795107377, 0.3631174638261782, 0];
  const weights = [1 / 36, 0.1654953615608055, 0.2745387125001617, 0.3464285109730464, 0.3715192743764172];
  const places = [0, 1, 2, 3, 4, 3, 2, 1, 0];
  return {
    nodes: places.map((k, j) => (1 + Math.sign(j - 4) * points[k]) / 2),
    weights: places.map((k) => weights[k] / 2),
  };
}

/** Gauss-Legendre rules on the panels between rising `edges`, joined. */
export function panelRule(edges: readonly number[], order: number): QuadratureRule {
  const unit = gaussLegendre(order);
  const rule = { nodes: [] as number[], weights: [] as number[] };
  for (let panel = 1; panel < edges.length; panel++) {
    const width = edges[panel] - edges[panel - 1];
    for (let i = 0; i < order; i++) {
      rule.nodes.push(edges[panel - 1] + width * unit.nodes[i]);
      rule.weights.push(width * unit.weights[i]);
    }
  }
  return rule;
}

/** `from`, those of `points` that lie between, and `to`: rising and distinct. */
export function edgesWithin(from: number, to: number, points: Iterable<number>): number[] {
  const inside = [...new Set(points)].filter((x) => x > from && x < to);
  return [from, ...inside.sort((a, b) => a - b), to];
}

interface Panel {
  readonly from: number;
  readonly to: number;
  readonly left: number;
  readonly right: number;
  readonly error: number;
}

/**
 * Integrates from the first of `edges` to the last. The panel on which a Gauss rule and its two halves disagree
 * most is halved until the disagreements sum to less than the tolerance. Put an edge at every known kink or peak.
 */
export function integrate(
  f: (x: number) => number,
  edges: readonly number[],
  {
    relative = 0,
    absolute = 0,
    order = 10,
    rule = gaussLegendre(order),
  }: { relative?: number; absolute?: number; order?: number; rule?: QuadratureRule },
): number {
  const { nodes, weights } = rule;
  const gauss = (from: number, to: number): number => {
    let sum = 0;
    for (let i = 0; i < nodes.length; i++) sum += weights[i] * f(from + (to - from) * nodes[i]);
    return sum * (to - from);
  };
  const measure = (from: number, to: number, whole: number): Panel => {
    const [left, right] = [gauss(from, (from + to) / 2), gauss((from + to) / 2, to)];
    return { from, to, left, right, error: Math.abs(left + right - whole) };
  };
  const panels = edges.slice(1).map((to, i) => measure(edges[i], to, gauss(edges[i], to)));
  for (let splits = 0; splits < 2000 + 40 * edges.length; splits++) {
    let [total, error, worst] = [0, 0, 0];
    for (let i = 0; i < panels.length; i++) {
      total += panels[i].left + panels[i].right;
      error += panels[i].error;
      if (panels[i].error > panels[worst].error) worst = i;
    }
    if (error <= Math.max(absolute, relative * Math.abs(total))) return total;
    const { from, to, left, right } = panels[worst];
    panels[worst] = measure(from, (from + to) / 2, left);
    panels.push(measure((from + to) / 2, to, right));
  }
  throw new ConvergenceError(`An integral from ${edges[0]} to ${edges[edges.length - 1]} did not reach its tolerance.`);
}

import { Random } from "./random";

class Gamma {
  /** Marsaglia and Tsang (2000), for a shape of 1 or more. Each try succeeds 19 times in 20. */
  @inline static large(shape: f64): f64 {
    const d = shape - 1.0 / 3;
    const c = 1 / Math.sqrt(9 * d);
    let v: f64 = 1;
    for (let i = 0; i < 1000; i++) {
      const x = Random.normal();
      const root = 1 + c * x;
      if (root <= 0) continue;
      v = root * root * root;
      const u = Random.uniform();
      if (u < 1 - 0.0331 * (x * x) * (x * x) || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v))) break;
    }
    return d * v;
  }
}

/** Replaces each of `count` first shapes by a beta variate. A shape below 1 is raised, and its gamma scaled in logs. */
export function fillBetas(alphas: usize, betas: usize, count: i32): void {
  for (const end = alphas + (count << 3); alphas < end; alphas += 8, betas += 8) {
    const alpha = load<f64>(alphas);
    const beta = load<f64>(betas);
    const first = Gamma.large(alpha < 1 ? alpha + 1 : alpha);
    let second = Gamma.large(beta < 1 ? beta + 1 : beta);
    if (alpha < 1 || beta < 1) {
      second *= Math.exp((alpha < 1 ? Random.exponential() / alpha : 0) - (beta < 1 ? Random.exponential() / beta : 0));
    }
    store<f64>(alphas, first / (first + second));
  }
}

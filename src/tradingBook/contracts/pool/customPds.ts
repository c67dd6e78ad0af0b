import { adaptiveFactorRule } from "../../../engine/convolution/adaptiveFactorRule.js";
import { remembered, tabulate } from "../../../foundation/numerics/vectors.js";
import { fieldError } from "../../../foundation/validation/checks.js";
import { withCheckedPds } from "../../../parts/copula/custom/checkConditionalPd.js";
import { type CustomDependence, customPd } from "../../../parts/copula/custom/conditionalPd.js";
import type { FactorModel } from "../../../parts/copula/factorModel.js";
import { type ConditionalPds, FactorNodes, type PoolCopula } from "./conditionalPds.js";
import type { NameCohorts } from "./nameCohorts.js";

/** A slope in the PD is taken over this share of it, on each side. */
const NUDGE = 1e-4;

/** A conditional PD that rises by more over that range has no density to speak of. */
const JUMP = 0.01;

export function refuseJumps(): never {
  throw fieldError(
    "copula.conditionalPd",
    "conditionalPd jumps as the PD rises, so quadrature cannot say which name triggers a basket of unlike recoveries. Use simulateContractPrice.",
  );
}

/** A user's copula of one factor. Its function is given each name's row, so each name must be a cohort of its own. */
export class CustomPool implements PoolCopula {
  private readonly custom: CustomDependence;
  private latest?: { readonly time: number; readonly pds: ConditionalPds };

  /** `names` are the market's rows of the cohorts. The function is checked at each one's PD by the maturity. */
  constructor(
    private readonly cohorts: NameCohorts,
    private readonly names: Int32Array,
    model: FactorModel,
    maturity: number,
  ) {
    const pds = this.pdsBy(maturity);
    const checked = withCheckedPds(model, (name) => {
      const cohort = cohorts.cohortOf.get(name);
      return cohort === undefined ? [] : [pds[cohort]];
    });
    this.custom = checked.custom as CustomDependence;
  }

  private pdsBy(time: number): Float64Array {
    return Float64Array.from(this.cohorts.hazards, (hazards) => -Math.expm1(-hazards.integral(time)) + 0);
  }

  by(time: number): ConditionalPds {
    if (this.latest?.time === time) return this.latest.pds;
    const { custom, names, cohorts } = this;
    const pds = this.pdsBy(time);
    const given = (own: Float64Array, z: number): Float64Array => {
      const factors = [z];
      return tabulate(own.length, (k) => customPd(custom, names[k], own[k], factors));
    };
    const pdsAt = remembered((z) => given(pds, z));
    const { nodes, weights } = adaptiveFactorRule(pdsAt, pds);
    const [lower, upper] = [-1, 1].map((side) => pds.map((pd) => pd + side * NUDGE * Math.min(pd, 1 - pd)));
    const conditional: ConditionalPds = {
      rule: new FactorNodes(nodes, weights),
      falling: false,
      pdsAt: (node, out) => out.set(pdsAt(nodes[node])),
      densitiesAt(node, out) {
        const [from, to] = [given(lower, nodes[node]), given(upper, nodes[node])];
        for (let k = 0; k < out.length; k++) {
          if (to[k] - from[k] > JUMP) refuseJumps();
          const slope = upper[k] > lower[k] ? (to[k] - from[k]) / (upper[k] - lower[k]) : 0;
          out[k] = slope * cohorts.hazards[k].rateAt(time) * (1 - pds[k]);
        }
      },
    };
    this.latest = { time, pds: conditional };
    return conditional;
  }
}

import { flatHazard } from "obligor";
import { density, normalCdf } from "../../oracles.js";

export { brownianCube, latticeCube } from "../../../docs/examples/cubes.js";

export const party = (hazard, recovery = 0.4) => ({ curve: flatHazard(hazard), recovery });

/** The mean of the positive part of a normal variable. */
export const positivePart = (mean, sd) => mean * normalCdf(mean / sd) + sd * density(mean / sd);

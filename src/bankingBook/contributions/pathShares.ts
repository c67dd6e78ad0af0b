import { PathRecord } from "../portfolio/paths.js";
import { Draws } from "../../foundation/random/draws.js";
import { atEdge, inTail, sideOf, type Tail } from "./tailPaths.js";

/** What one path gives some rows: their loss times how far it is in the tail, in the window, at its ends, and at the tail's edge. */
export class PathShares {
  readonly rows: Int32Array;
  readonly tail: Float64Array;
  readonly window: Float64Array;
  readonly side: Float64Array;
  readonly edge: Float64Array;
  count = 0;

  constructor(size: number) {
    this.rows = new Int32Array(size);
    [this.tail, this.window, this.side, this.edge] = [0, 1, 2, 3].map(() => new Float64Array(size));
  }

  /** Gives a row `amount` on an outcome in which the book loses `loss`. Each row may be given once a path. */
  add(edges: Tail, row: number, amount: number, loss: number): void {
    const at = this.count++;
    this.rows[at] = row;
    this.tail[at] = amount * inTail(edges, loss);
    this.window[at] = loss >= edges.from && loss <= edges.to ? amount : 0;
    this.side[at] = edges.ends ? this.window[at] * sideOf(edges, loss) : 0;
    this.edge[at] = edges.edge && this.window[at] !== 0 ? amount * atEdge(edges.edge, loss) : 0;
  }
}

export type Explainer = (record: PathRecord, loss: number, draws: Draws, out: PathShares) => void;

/** Each row gets what it lost on the path. */
export function observedShares(tail: Tail): Explainer {
  return ({ names, losses, count }, loss, _, out) => {
    for (let k = 0; k < count; k++) out.add(tail, names[k], losses[k], loss);
  };
}

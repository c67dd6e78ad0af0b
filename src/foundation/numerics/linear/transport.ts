import { ConvergenceError } from "../../validation/errors.js";
import { Heap } from "../sorting/heap.js";
import { extent, indices, plainCopy, sum } from "../vectors.js";

/**
 * Where each row's unit of supply lies, and the cheapest way to move some from one column to another. The last column,
 * `spare`, has no profit and holds what the others have not taken.
 */
class Allocation {
  readonly spare: number;
  /** By row and then column, as are the profits. */
  readonly shares: Float64Array;
  /**
   * By the column left and then the column entered: the row that loses least by the move, and that loss. When the row
   * has gone the loss stays as a lower bound, and few of those are ever worth renewing.
   */
  readonly movers: Int32Array;
  readonly losses: Float64Array;
  /** The rows that have entered each column, in order. */
  private readonly arrivals: number[][];
  /** For each pair of columns that has been renewed, a heap of the first `seen` of those arrivals. */
  private readonly heaps: (Heap | undefined)[];
  private readonly seen: Int32Array;
  private readonly shift: number;

  constructor(
    readonly profits: Float64Array,
    readonly width: number,
  ) {
    const largest = Math.max(...extent(profits).map(Math.abs));
    this.shift = 48 * 2 ** Math.ceil(Math.log2(largest));
    this.spare = width - 1;
    this.shares = new Float64Array(profits.length);
    this.movers = new Int32Array(width * width);
    this.losses = new Float64Array(width * width).fill(Infinity);
    this.arrivals = Array.from({ length: width }, () => []);
    this.heaps = new Array<Heap | undefined>(width * width);
    this.seen = new Int32Array(width * width);
    for (let row = 0; row < profits.length / width; row++) this.add(row, this.spare, 1);
  }

  /** A profit, rounded to 2^-47 of the largest. Sums of these are exact, so routes of equal cost are seen to be equal. */
  profitAt(cell: number): number {
    return this.profits[cell] + this.shift - this.shift;
  }

  private lossOf(row: number, from: number, to: number): number {
    return this.profitAt(row * this.width + from) - this.profitAt(row * this.width + to);
  }

  add(row: number, column: number, amount: number): void {
    const { losses, movers, width } = this;
    const [start, pairs] = [row * width, column * width];
    const isNew = this.shares[start + column] === 0;
    this.shares[start + column] += amount;
    if (!isNew) return;
    this.arrivals[column].push(row);
    const profit = this.profitAt(start + column);
    for (let to = 0; to < width; to++) {
      const loss = profit - this.profitAt(start + to);
      if (loss > losses[pairs + to]) continue;
      losses[pairs + to] = loss;
      movers[pairs + to] = row;
    }
  }

  /** Whether the cheapest row for a move is still in the column that it would leave. */
  isCurrent(from: number, to: number): boolean {
    return this.shares[this.movers[from * this.width + to] * this.width + from] > 0;
  }

  renew(from: number, to: number): void {
    const { shares, width } = this;
    const [pair, arrivals] = [from * width + to, this.arrivals[from]];
    const heap = (this.heaps[pair] ??= new Heap());
    for (let k = this.seen[pair]; k < arrivals.length; k++) {
      if (shares[arrivals[k] * width + from] > 0) heap.push(arrivals[k], this.lossOf(arrivals[k], from, to));
    }
    this.seen[pair] = arrivals.length;
    while (heap.top !== undefined && shares[heap.top * width + from] === 0) heap.pop();
    const row = heap.top;
    this.movers[pair] = row ?? 0;
    this.losses[pair] = row === undefined ? Infinity : this.lossOf(row, from, to);
  }
}

/**
 * Dijkstra's search over the columns. The prices keep every move's cost, net of them, at 0 or above. Among routes of equal
 * cost it takes one of fewest moves (Edmonds and Karp, 1972), or else a sliver of a row could go to and fro for ever.
 */
class RouteSearch {
  readonly prices: Float64Array;
  /** The column before each one on its cheapest route. */
  readonly before: Int32Array;
  private readonly distances: Float64Array;
  private readonly moves: Int32Array;
  /** The columns that have been reached come first. */
  private readonly order: Int32Array;

  constructor(private readonly allocation: Allocation) {
    const { width, spare, losses } = allocation;
    this.prices = losses.slice(spare * width).map((loss) => -loss);
    this.before = new Int32Array(width);
    this.distances = new Float64Array(width);
    this.moves = new Int32Array(width);
    this.order = indices(width).reverse();
  }

  /** The nearest column that is short, from the spare one, or -1 if that is empty. Prices move to make its route free. */
  nearest(shortfalls: readonly number[]): number {
    const { prices, distances, order } = this;
    const { width, spare } = this.allocation;
    distances.fill(Infinity);
    distances[spare] = 0;
    for (let reached = 1, last = spare; ; reached++) {
      for (let k = reached; k < width; k++) this.relax(last, order[k]);
      const place = this.closest(reached, shortfalls);
      if (place < 0) return -1;
      last = order[place];
      order[place] = order[reached];
      order[reached] = last;
      if (shortfalls[last] > 0) {
        for (let k = 0; k < reached; k++) prices[order[k]] += distances[last] - distances[order[k]];
        return last;
      }
    }
  }

  private relax(from: number, to: number): void {
    const { allocation, prices, distances, moves } = this;
    const distance = distances[from] - prices[from] + allocation.losses[from * allocation.width + to] + prices[to];
    if (distance > distances[to] || (distance === distances[to] && moves[from] + 1 >= moves[to])) return;
    distances[to] = distance;
    moves[to] = moves[from] + 1;
    this.before[to] = from;
  }

  /** The place in `order` of the closest column not yet reached. Among equals, one that is short ends the search. */
  private closest(reached: number, shortfalls: readonly number[]): number {
    const { allocation, before, distances, moves, order } = this;
    // Each turn but the last renews a move that was out of date, and none goes out of date during a search.
    for (;;) {
      let place = -1;
      let least = Infinity;
      let fewest = 0;
      for (let k = reached; k < order.length; k++) {
        const distance = distances[order[k]];
        if (distance > least) continue;
        const count = 2 * moves[order[k]] + (shortfalls[order[k]] > 0 ? 0 : 1);
        if (distance === least && count >= fewest) continue;
        least = distance;
        fewest = count;
        place = k;
      }
      if (place < 0) return -1;
      const to = order[place];
      if (allocation.isCurrent(before[to], to)) return place;
      allocation.renew(before[to], to);
      distances[to] = Infinity;
      for (let k = 0; k < reached; k++) this.relax(order[k], to);
    }
  }
}

/** The allocation's profit, once the prices have proved it the greatest: no row may have a better column, net of them. */
function provenProfit(allocation: Allocation, prices: Float64Array): number {
  const { profits, shares, width } = allocation;
  const earned = new Float64Array(profits.length / width);
  for (let row = 0, start = 0; start < profits.length; row++, start += width) {
    let best = -Infinity;
    let worstUsed = Infinity;
    for (let j = 0; j < width; j++) {
      const net = allocation.profitAt(start + j) - prices[j];
      if (net > best) best = net;
      if (shares[start + j] === 0) continue;
      if (net < worstUsed) worstUsed = net;
      earned[row] += shares[start + j] * profits[start + j];
    }
    if (worstUsed < best) throw new ConvergenceError("The answer to the transport problem failed its check.");
  }
  return sum(earned);
}

/**
 * The greatest profit from meeting each column's demand out of rows that have one unit each. It is the transport
 * problem, solved by successive shortest paths. Columns are few, so the paths run over them alone, and each step moves
 * the row that loses least. `profits` has for each row an entry for each demand, and then a 0 for staying unused.
 */
export function greatestProfit(
  profits: Float64Array,
  demands: Float64Array,
  onProgress?: (fraction: number) => void,
): number {
  const allocation = new Allocation(profits, demands.length + 1);
  const { width, spare, shares, movers } = allocation;
  const search = new RouteSearch(allocation);
  const [shortfalls, demand, { before }] = [plainCopy(demands), sum(demands), search];
  const mostRoutes = 100 * (profits.length + width * width);
  let [short, met] = [shortfalls.filter((amount) => amount > 0).length, 0];
  for (let routes = 1; short > 0; routes++) {
    if (routes > mostRoutes) throw new ConvergenceError(`The transport problem was not solved in ${mostRoutes} steps.`);
    const end = search.nearest(shortfalls);
    // Demands that add up to all the rows can pass them by a rounding error.
    if (end < 0) break;
    const moves: { row: number; from: number; to: number }[] = [];
    for (let to = end; to !== spare; to = before[to])
      moves.push({ row: movers[before[to] * width + to], from: before[to], to });
    let amount = shortfalls[end];
    for (const { row, from } of moves) amount = Math.min(amount, shares[row * width + from]);
    for (const { row, from, to } of moves) {
      shares[row * width + from] -= amount;
      allocation.add(row, to, amount);
    }
    if ((shortfalls[end] -= amount) === 0) short--;
    met += amount;
    if (routes % 1024 === 0) onProgress?.(Math.min(1, met / demand));
  }
  return provenProfit(allocation, search.prices);
}

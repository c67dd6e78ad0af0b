import { extent, sum } from "../../foundation/numerics/vectors.js";
import { type ConditionalBook, SMALL_BOOK } from "./conditionalBook.js";
import { commonUnit } from "./grid.js";
import { snapped } from "./lattice.js";
import { reachOfRisks, type Risk, type RowLoss } from "./risks.js";

/** How a book's losses are laid on a grid. */
export interface GridChoice {
  /** The arguments of its `Grid`. */
  readonly unit: number;
  readonly top: number;
  readonly perOctave: number;
  /** How many steps a typical loss must have. */
  readonly resolution: number;
  /** A loss that the book exceeds most of the time, so that smaller ones need no finer steps. */
  readonly floor: number;
  /** True if no loss but 0 has a lump of probability. */
  readonly smooth: boolean;
  /** A step that is fine enough for any loss, because every default's own law is much wider. */
  readonly safeStep: number;
  /** True if every loss is a point of the grid, so that nothing is rounded. */
  readonly exact: boolean;
}

export const MAX_POINTS = 10_000_000;
const PER_OCTAVE = 4096;
/** Whole multiples of a unit are kept exactly as long as the loss given the factor spans no more of them than this. */
const EXACT_SPAN = 2 ** 17;

/** Half the mean loss at the median factor, with the largest names, of which one or two default, cut down. */
function floorOf(book: ConditionalBook): number {
  const { risks } = book;
  book.condition(0);
  let [cut, defaults] = [risks.length, 0];
  while (cut > 0 && defaults < 2) defaults += risks[--cut].members.length * book.pd[cut];
  return defaults < 2 ? 0 : (book.moments(0, cut).mean + defaults * risks[cut].states[0].mean) / 2;
}

/** A width over which a state's loss is spread at least. It is 0 where the density has no bound. */
function widthOf({ losses, states }: Risk): number {
  const spreadOf = ({ amount, shapes }: RowLoss): number =>
    shapes && Math.min(...shapes) >= 1
      ? (amount * Math.sqrt((shapes[0] * shapes[1]) / (shapes[0] + shapes[1] + 1))) / (shapes[0] + shapes[1])
      : 0;
  return 2 * extent(losses.slice(0, states[0].rows).map(spreadOf))[1];
}

/** How far apart the losses given the factor can lie. */
export function widestSpan(book: ConditionalBook): number {
  const { risks } = book;
  const deviations = [-5, -3, 0, 3, 5].map(
    (z) => (book.condition(z), Math.sqrt(book.moments(0, risks.length).variance)),
  );
  return Math.min(reachOfRisks(risks), 16 * Math.max(...deviations) + 2 * risks[risks.length - 1].size);
}

export function chooseGrid(book: ConditionalBook, lossUnit: number | undefined): GridChoice {
  const { risks } = book;
  const even = (unit: number, top: number): GridChoice => ({
    unit,
    top,
    perOctave: Infinity,
    resolution: Infinity,
    floor: 0,
    smooth: false,
    safeStep: 0,
    exact: risks.every(({ states }) => states.every(({ betas, mean }) => !betas && snapped(mean / unit) % 1 === 0)),
  });
  if (risks.length === 0) return even(1, 0);
  const [reach, names] = [reachOfRisks(risks), sum(risks.map(({ members }) => members.length))];
  // Each split can carry mass one point further than the true loss, so the top has room to spare.
  if (lossUnit !== undefined) return even(lossUnit, reach + (names + 1) * lossUnit);
  const states = risks.flatMap((risk) => risk.states);
  const smallest = extent(states.map(({ size }) => size))[0];
  const lumps = states.filter(({ betas }) => betas === 0).length;
  const unit =
    lumps === states.length
      ? commonUnit(
          states.map(({ mean }) => mean),
          smallest / PER_OCTAVE,
        )
      : undefined;
  if (unit && reach / unit <= MAX_POINTS && (risks.length === 1 || widestSpan(book) / unit <= EXACT_SPAN))
    return even(unit, reach);
  const resolution = lumps === 0 ? 1024 : risks.length <= SMALL_BOOK ? 4096 : 2048;
  const floor = risks.length > SMALL_BOOK || lumps === 0 ? floorOf(book) : 0;
  const finest = Math.min(Math.max(smallest, floor / 64) / PER_OCTAVE, reach / names / 16);
  return {
    unit: unit ?? Math.max(finest, reach * 2 ** -80),
    top: 2 * reach,
    perOctave: PER_OCTAVE,
    resolution,
    floor,
    exact: false,
    smooth: lumps === 0,
    safeStep: lumps === 0 && risks.length > SMALL_BOOK ? Math.min(floor / 128, extent(risks.map(widthOf))[0] / 4) : 0,
  };
}

import { type Run, streamOf } from "../../../foundation/blocks/simulation.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { extent, indices, sum, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { factorWork } from "../../../parts/copula/factorModel.js";
import { justAbove } from "../../../parts/lossMetrics/views/view.js";
import { type LargeLoss, largeLossesOf } from "../../book/largeLosses.js";
import type { Proposal } from "../proposal.js";
import { sizeOf, type TwistBook } from "../twistBook.js";
import { type AxisPeak, AxisSurvey, peakDirection, separatePeaks } from "./axisSurvey.js";
import { inOrder, sampleOf } from "./cohortSample.js";
import { lumpyRows, withForcedRows } from "./fewNames.js";
import { findForcedDefaults } from "./forcedDefaults.js";
import { type Mode, ModeSearch } from "./modeSearch.js";
import { type Pilot, runPilot } from "./pilot.js";
import { withFirstTiers, worthTwisting } from "./twistChoice.js";

/** Enough to place VaR within a few percent, and the variance is flat that near its least. */
const PILOT_PATHS = 256;
const MAX_PILOTS = 5;
/** How many of the highest axis shifts are climbed from. The others are sampled where they stand. */
const CLIMBS = 4;
/** Against 1 for the main shift. */
const DEEP_SIZE = 0.15;
const MINOR_SHARE = 0.2;

/** Each stratum keeps 32 paths, so that its variance is known; beyond 256 strata there is little left to gain. */
function strataFor(paths: number): number {
  // A power of two, as blocks are, so that attribution can batch paths by whole rounds of the strata.
  return 2 ** Math.max(0, Math.min(8, Math.floor(Math.log2(paths / 32))));
}

/** The ways in which the book can reach a loss. */
interface Regions {
  readonly search: ModeSearch;
  readonly modes: readonly Mode[];
  readonly axisShifts: readonly AxisPeak[];
  /** How many cohorts the search saw. */
  readonly size: number;
  readonly twisted: Int32Array;
}

function shiftsOf(modes: readonly Mode[], level: number | undefined): { shift: Numbers; size: number }[] {
  const shiftOf = ({ direction }: Mode, distance: number): Float64Array => direction.map((x) => x * distance + 0);
  const [main] = modes;
  // Heights are rough, so even a minor region gets enough paths to be measured.
  const regions = modes.map((mode) => ({
    shift: shiftOf(mode, mode.distance),
    size: Math.max(0.05, Math.min(1, Math.exp(mode.height - main.height))),
  }));
  if (main.distance === 0) return regions;
  // ES also draws on losses well beyond the target. Those can need a bad factor even when the target itself does not.
  const rarity = Math.max(
    main.distance,
    level === undefined ? Math.min(8, Math.sqrt(-2 * main.height)) : normalQuantile(level),
  );
  return [...regions, { shift: shiftOf(main, Math.min(30, rarity + 1.1)), size: DEEP_SIZE }];
}

function betweenPairs(axes: readonly Float64Array[]): Float64Array[] {
  return axes.flatMap((a, k) => axes.slice(0, k).map((b) => unit(a.map((x, j) => x + b[j]))));
}

/** Shares that sum to `total`. The measures are rough, so part goes by their square roots. */
function sharedOut(sizes: readonly number[], total: number, evenness: number): number[] {
  const [whole, roots] = [sum(sizes), sum(sizes.map(Math.sqrt))];
  return sizes.map((size) => total * (((1 - evenness) * size) / whole + (evenness * Math.sqrt(size)) / roots));
}

class Tuner {
  private readonly order: Int32Array;
  /** Whether a name that alone exceeds the target is left to forced defaults. It would blind the search to the rest. */
  private readonly forcing: boolean;
  private readonly large: readonly LargeLoss[];

  constructor(
    private readonly twistBook: TwistBook,
    private readonly settings: Settings,
  ) {
    this.order = inOrder(twistBook.cohorts, twistBook.book.model.directions.height);
    this.forcing = !settings.smooth && (settings.twist === "auto" || settings.twist === "all");
    this.large = this.forcing ? largeLossesOf(twistBook.book) : [];
  }

  private upTo(largest: number): Int32Array {
    return this.forcing ? this.order.filter((k) => sizeOf(this.twistBook.cohorts, k) <= largest) : this.order;
  }

  private searchOn(picks: Int32Array): ModeSearch {
    return new ModeSearch(this.twistBook.book.model, sampleOf(this.twistBook, picks, this.settings.smooth));
  }

  /** VaR by large deviations, without the largest names as far as they are together too safe to set it. */
  firstGuess(level: number): number {
    const { count, pd } = this.twistBook.cohorts;
    const amount = count.map((_, k) => sizeOf(this.twistBook.cohorts, k));
    const room = (1 - level) / 2;
    let [largest, chance] = [
      this.order.reduce((most, k) => (count[k] * pd[k] > room ? Math.max(most, amount[k]) : most), 0),
      0,
    ];
    const safe = this.order.filter((k) => amount[k] > largest).sort((a, b) => amount[b] - amount[a]);
    const first = safe.find((k) => (chance += count[k] * pd[k]) > room);
    if (first !== undefined) largest = amount[first];
    return this.searchOn(this.upTo(largest || Infinity)).lossAt(normalQuantile(level));
  }

  /** `near` are the regions of a loss nearby. */
  regions(loss: number, near?: Regions): Regions {
    const { model } = this.twistBook.book;
    const picks = this.upTo(justAbove(loss));
    if (near?.size === picks.length) return { ...near, modes: near.search.moved(loss, near.modes) };
    const search = this.searchOn(picks);
    if (model.custom) {
      // Nothing is known of the function's form, so the search starts along each factor, both ways.
      const { width } = model.drivers;
      const modes = search.modes(
        loss,
        Array.from({ length: 2 * width }, (_, k) => tabulate(width, (j) => (j === k >> 1 ? 2 * (k & 1) - 1 : 0))),
      );
      return { search, modes, axisShifts: [], size: picks.length, twisted: this.toTwist(loss, modes) };
    }
    const losing = picks.filter((k) => this.twistBook.cohorts.amount[k] > 0);
    const peaks = new AxisSurvey(this.twistBook, losing, this.settings.smooth).peaks(loss);
    const starts = peaks.filter(({ own }, k) => k < 2 || own > 0.2).slice(0, CLIMBS);
    const axes = starts.map((peak) => peakDirection(model, peak));
    let modes = search.modes(loss, axes);
    // Where sectors fail one by one and none is enough alone, each pair of them is a region too.
    // A climb from one of them pulls on all the others alike, and can stop at the saddle between the pairs.
    const partial = axes.filter((_, k) => starts[k].own < 0.75 || starts[k].greatestLoss < loss);
    const oneByOne = modes.length > 1 || starts.filter(({ own }) => own > 1 / 3).length > 1;
    if (oneByOne && partial.length > 1) modes = search.modes(loss, [...axes, ...betweenPairs(partial)]);
    const axisShifts = this.settings.shifts ? [] : separatePeaks(model, peaks, modes);
    return { search, modes, axisShifts, size: picks.length, twisted: this.toTwist(loss, modes) };
  }

  private toTwist(loss: number, modes: readonly Mode[]): Int32Array {
    const { twist, smooth } = this.settings;
    if (smooth || twist === "none") return indices(0);
    const { twistBook } = this;
    return withFirstTiers(
      twistBook,
      twist === "auto" ? worthTwisting(twistBook, modes, justAbove(loss)) : indices(twistBook.cohorts.count.length),
    );
  }

  proposal(
    targetLoss: number,
    { modes, axisShifts, twisted }: Regions,
    { posterior, byRow, scenarioShift = 0 }: Partial<Pilot> = {},
  ): Proposal {
    const { twistBook } = this;
    const { level, twist, smooth, plainShare, strata } = this.settings;
    const mixture = this.settings.shifts?.map((shift) => ({ shift, size: 1 })) ?? shiftsOf(modes, level);
    const top = Math.max(modes[0].height, axisShifts[0]?.height ?? -Infinity);
    const tail = level === undefined ? Math.max(1e-12, Math.exp(top) / 5) : 1 - level;
    const isTwisted = new Set(twisted);
    const forcedDefaults = this.forcing
      ? findForcedDefaults(
          twistBook,
          justAbove(targetLoss) || extent(twistBook.amount.filter((amount) => amount > 0))[0] / 2,
          tail,
          (b) => isTwisted.has(twistBook.place[b]),
        )
      : [];

    const sizes = [
      mixture.map(({ size }) => size),
      axisShifts.map(({ height }) => Math.exp(height - top)),
      forcedDefaults.map(({ share }) => share),
    ];
    const guesses = [1, Math.min(4, sum(sizes[1])), Math.min(1.5, sum(sizes[2]))];
    // A pilot can miss a family's worst paths, so none is left with too few to show them.
    const families = guesses.map((guess, k) =>
      guess === 0
        ? 0
        : Math.max(0.08, posterior ? 0.75 * posterior[k] + (0.25 * guess) / sum(guesses) : guess / sum(guesses)),
    );
    const [shares, axisShares, forcedShares] = sizes.map((list, k) =>
      sharedOut(list, ((1 - plainShare) * families[k]) / sum(families), k === 0 ? 0 : 0.4),
    );
    const proposal = {
      targetLoss,
      plainShare,
      shifts: mixture.map(({ shift }) => Array.from(shift)),
      shares,
      axisShifts: axisShifts.map(({ axis, shift, mixing }, k) => ({ axis, shift, mixing, share: axisShares[k] })),
      forcedDefaults: forcedDefaults.map((forced, k) => ({ ...forced, share: forcedShares[k] })),
      twisted: Array.from(twisted),
      theta: typeof twist === "object" ? twist.theta : modes[0].theta,
      fixed: typeof twist === "object" ? (twist.by ?? "loss") : null,
      smooth,
      strata,
      scenarioShift,
    };
    return withForcedRows(proposal, twistBook.book, lumpyRows(this.large, targetLoss), byRow);
  }
}

/** The options of the sampler, validated. Shifts are on the modelled book's factors, and the loss is less the sure one. */
export interface Settings {
  readonly twist: "auto" | "all" | "none" | { readonly theta: number; readonly by?: "loss" | "name" };
  readonly smooth: boolean;
  readonly plainShare: number;
  readonly level?: number;
  readonly loss?: number;
  readonly shifts?: readonly Numbers[];
  readonly strata: number;
}

/** The settings that `importanceSampleLosses` has by default. */
export function settingsFor(
  paths: number,
  { twist = "auto", smooth = false, plainShare = 0.1, stratify = true }: Partial<Settings & { stratify: boolean }> = {},
): Settings {
  return { twist, smooth, plainShare, strata: stratify ? strataFor(paths) : 1 };
}

/**
 * Settles the proposal. A level becomes a loss first by large deviations, and then by pilot runs, which see what that
 * leaves out. They also share the paths among the shifts, the axis shifts and the forced defaults.
 */
export function findProposal(twistBook: TwistBook, settings: Settings, { key, paths }: Run): Proposal {
  const { level } = settings;
  const tuner = new Tuner(twistBook, settings);
  // With a spiky LGD, VaR can be so small that a theta which aimed at it would overflow.
  const least =
    1e-6 * twistBook.amount.reduce((smallest, x) => (x > 0 && !(smallest > 0 && smallest < x) ? x : smallest), 0);
  const aimable = (x: number): number => (x > 0 ? Math.max(x, least) : x);
  let loss = aimable(level === undefined ? (settings.loss ?? 0) : tuner.firstGuess(level));
  let regions = tuner.regions(loss);
  let proposal = tuner.proposal(loss, regions);
  // Axis shifts that are only a precaution keep their small share, and are not worth the longer pilots.
  let weighty = false;
  const isMixed = (): boolean =>
    proposal.forcedDefaults.length > 0 ||
    (weighty ||= sum(proposal.axisShifts.map(({ share }) => share)) > MINOR_SHARE * sum(proposal.shares));
  for (let round = 1; round <= MAX_PILOTS && (level !== undefined || isMixed() || twistBook.book.scenarios); round++) {
    const mixed = isMixed();
    const length = mixed ? Math.round(Math.max(2 * PILOT_PATHS, Math.min(16 * PILOT_PATHS, paths / 6))) : PILOT_PATHS;
    const pilot = runPilot(twistBook, proposal, streamOf(key, -round), length, level);
    const found = aimable(pilot.loss);
    const close = Math.abs(found - loss) <= (mixed ? 0.1 : 0.25) * Math.abs(loss);
    if (found !== loss) regions = tuner.regions((loss = found), close ? regions : undefined);
    proposal = tuner.proposal(loss, regions, mixed ? pilot : { scenarioShift: pilot.scenarioShift });
    if (close && (mixed || twistBook.book.scenarios ? round > 1 : !isMixed())) break;
  }
  return proposal;
}

/** Shifted paths have several times the defaults of plain ones. */
export function pathWorkOf({ book, cohorts }: TwistBook, { smooth, twisted, axisShifts }: Proposal): number {
  return (
    (book.model.custom ? 4 * book.pd.length : 5 * sum(book.pd)) +
    8 * (smooth ? cohorts.count.length : twisted.length) +
    2 * axisShifts.length +
    factorWork(book.model) +
    20
  );
}

import type { BlockRunner } from "../../foundation/blocks/simulation.js";
import type { Draws } from "../../foundation/random/draws.js";
import type { FactorState } from "../../parts/copula/factorModel.js";
import type { PathExposure } from "../book/pathExposure.js";
import type { RowLosses } from "../book/rowLosses.js";
import type { FactorBatch } from "../sampler/factorBatch.js";

// The three parts of the engine. A factor source and a conditional model make a source of paths, which a reader reads.

/** Draws the factors of each path. */
export interface FactorSource {
  /** Those of the last path. */
  readonly state: FactorState;
  /** A block's paths must come in order. */
  next(draws: Draws, path: number): void;
}

/** What a factor source needs of the place where a conditional model reads the factors. */
export type Batch = Pick<FactorBatch, "size" | "current" | "factors" | "drivers" | "advance" | "fill" | "mix">;

/** Draws what happens to a book's borrowers, given the factors. */
export interface ConditionalModel {
  readonly batch: Batch;
  /** Draws a path, and returns its loss, less the book's sure loss. */
  drawLoss(draws: Draws, state: FactorState): number;
  /** Adds the rows of that path and their losses to a list. It draws nothing, so a path is the same with it or without. */
  listLosses(state: FactorState, list: RowLosses): void;
  /** In place of `drawLoss`: draws which rows lose, and leaves the sizes of their losses to the caller. */
  drawRows(draws: Draws, state: FactorState, visit: (row: number) => void): void;
}

/** Draws the losses of whole paths. */
export interface LossSource {
  /** Draws path number `path`, and returns its loss, less the book's sure loss. */
  draw(draws: Draws, path: number): number;
  /** The log of the last path's likelihood ratio. */
  readonly logWeight: number;
}

/** Draws whole paths, and tells a reader all about the last one. */
export interface PathSource extends LossSource {
  readonly state: FactorState;
  /** Who lost what. */
  losses(): RowLosses;
  /** If the book has exposures that differ from path to path. */
  readonly exposure?: PathExposure;
  /** Whether some paths are made for this borrower's default. */
  isForced(borrower: number): boolean;
  /**
   * What the last path's weight is multiplied by when the outcomes of some borrowers are integrated out, so that it depends little on
   * those that were drawn. Its mean is 1, given the factors and the other borrowers.
   */
  marginalFactor(borrowers: readonly number[]): number;
}

/** Keeps what a question needs of each path. */
export interface Reader<Part> {
  /** Reads the last path of its source. */
  read(loss: number, path: number): void;
  /** Hands over what it has kept of a block, and starts afresh. */
  take(): Part;
}

/** Runs a block of paths through a reader, which is made for the block's first path and its length. */
export function readBlocks<Part>(
  source: LossSource,
  readerOf: (firstPath: number, paths: number) => Reader<Part>,
): BlockRunner<Part> {
  return (draws, firstPath, paths) => {
    const reader = readerOf(firstPath, paths);
    for (let path = firstPath; path < firstPath + paths; path++) reader.read(source.draw(draws, path), path);
    return reader.take();
  };
}

/** Each path's whole loss, and the log of its weight if it has one. */
export interface LossBlock {
  readonly losses: Float64Array;
  readonly logWeights?: Float64Array;
}

/** The simplest reader, which keeps the loss with the book's sure loss added. */
export function lossBlocks(source: LossSource, sure: number, weighted: boolean): BlockRunner<LossBlock> {
  return readBlocks(source, (firstPath, paths) => {
    const [losses, logWeights] = [new Float64Array(paths), weighted ? new Float64Array(paths) : undefined];
    return {
      read(loss, path) {
        losses[path - firstPath] = sure + loss;
        if (logWeights) logWeights[path - firstPath] = source.logWeight;
      },
      take: () => (logWeights ? { losses, logWeights } : { losses }),
    };
  });
}

import type { Draws } from "../../foundation/random/draws.js";
import { drawScale, type FactorState } from "../../parts/copula/factorModel.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { type PathExposure, pathExposure } from "../book/pathExposure.js";
import { RowLosses } from "../book/rowLosses.js";
import { conditionalModel } from "../models/conditionalModel.js";
import type { Batch, ConditionalModel, FactorSource, LossSource, PathSource } from "./parts.js";

/** The path that a batch has in hand. Its drivers are fetched only if they are read, as a full matrix can do without them. */
class BatchState implements FactorState {
  factors: Float64Array = new Float64Array(0);
  scale = 1.5;

  constructor(private readonly batch: Batch) {}

  get drivers(): Float64Array {
    return this.batch.drivers[this.batch.current];
  }
}

/** Factors from their own law. */
export class PlainFactors implements FactorSource {
  readonly state: FactorState;

  constructor(
    private readonly batch: Batch,
    private readonly degrees: number | undefined,
  ) {
    this.state = new BatchState(batch);
  }

  next(draws: Draws): void {
    const { batch, state } = this;
    if (!batch.advance(draws)) {
      batch.fill(draws, batch.size);
      batch.mix(batch.size);
    }
    state.factors = batch.factors[batch.current];
    state.scale = drawScale(draws, this.degrees);
  }
}

/** The losses alone of a model's equally likely paths, for which the book need not be laid out in rows. */
export function plainLosses(model: ConditionalModel, degrees: number | undefined): LossSource {
  const factors = new PlainFactors(model.batch, degrees);
  return { logWeight: 0, draw: (draws) => (factors.next(draws), model.drawLoss(draws, factors.state)) };
}

/** Equally likely paths. */
export class PlainPaths implements PathSource {
  readonly logWeight = 0;
  readonly state: FactorState;
  readonly exposure?: PathExposure;
  private readonly factors: FactorSource;
  private readonly list: RowLosses;

  private readonly model: ConditionalModel;

  constructor(book: ModelledBook) {
    const model = (this.model = conditionalModel(book));
    this.factors = new PlainFactors(model.batch, book.model.degrees);
    [this.state, this.list, this.exposure] = [this.factors.state, new RowLosses(book.pd.length), pathExposure(book)];
  }

  draw(draws: Draws, path: number): number {
    this.factors.next(draws, path);
    const loss = this.model.drawLoss(draws, this.state);
    return this.exposure ? this.exposure.apply(draws, this.state, this.listed()) : loss;
  }

  private listed(): RowLosses {
    this.list.count = 0;
    this.model.listLosses(this.state, this.list);
    return this.list;
  }

  losses(): RowLosses {
    return this.exposure ? this.list : this.listed();
  }

  isForced(): boolean {
    return false;
  }

  marginalFactor(): number {
    return 1;
  }
}

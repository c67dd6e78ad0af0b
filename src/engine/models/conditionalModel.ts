import { multiplyRows } from "../../foundation/numerics/linear/sparseRows.js";
import { dot } from "../../foundation/numerics/vectors.js";
import { borrowerOf, type FactorModel } from "../../parts/copula/factorModel.js";
import { conditionCohorts, meanLossCohorts } from "../book/cohorts.js";
import type { ModelledBook } from "../book/modelledBook.js";
import type { Batch, ConditionalModel } from "../paths/parts.js";
import { standaloneBatch } from "../sampler/factorBatch.js";
import { DefaultModel } from "./defaultModel.js";
import { migrationModel } from "./migrationModel.js";

/** Up to this many entries in the drivers, a kernel saves less on a run than it costs to start. */
const FEW_ENTRIES = 64;

/** The factors of a book that has no other use for a kernel. */
function batchAlone(model: FactorModel): Batch {
  if (model.drivers.value.length > FEW_ENTRIES) return standaloneBatch(model);
  const [factors, drivers] = [new Float64Array(model.drivers.width), new Float64Array(model.drivers.height)];
  return {
    size: 1,
    current: 0,
    factors: [factors],
    drivers: [drivers],
    advance: () => false,
    fill(draws) {
      for (let j = 0; j < factors.length; j++) factors[j] = draws.normal();
    },
    mix: () => void multiplyRows(model.drivers, factors, drivers),
  };
}

/** The model of a book whose borrowers are all drawn elsewhere. */
export function emptyModel({ model }: ModelledBook): ConditionalModel {
  return { batch: batchAlone(model), drawLoss: () => 0, listLosses() {}, drawRows() {} };
}

/** Each row loses its mean given the factors, as it would in an infinitely granular book. */
export function meanLossModel(book: ModelledBook): ConditionalModel {
  const [{ model }, cohorts] = [book, meanLossCohorts(book)];
  const { place, count, amount } = cohorts;
  const [each, systematic] = [new Float64Array(count.length), new Float64Array(model.directions.height)];
  return {
    ...emptyModel(book),
    drawLoss(_, { drivers, scale }) {
      conditionCohorts(cohorts, model.custom, multiplyRows(model.directions, drivers, systematic), scale, each);
      for (let k = 0; k < each.length; k++) each[k] *= amount[k];
      return dot(count, each);
    },
    listLosses: (_, list) => place.forEach((k, row) => k >= 0 && list.add(row, each[k])),
  };
}

const latest = /* @__PURE__ */ new WeakMap<ModelledBook, { readonly key: string; readonly model: ConditionalModel }>();

/**
 * The model of a book without some of its borrowers. Laying one out costs as much as hundreds of paths, so pilot runs and
 * the run itself share it. It carries nothing from one stream of draws to the next, but two users must not take turns
 * within a block.
 */
export function conditionalModel(book: ModelledBook, leftOut: readonly number[] = []): ConditionalModel {
  const [key, known] = [String(leftOut), latest.get(book)];
  if (known?.key === key) return known.model;
  const model = book.rated
    ? migrationModel(book.rated, book.rated.rowOf, leftOutPositions(book, leftOut))
    : new DefaultModel(book, leftOut);
  latest.set(book, { key, model });
  return model;
}

function leftOutPositions({ model, rows }: ModelledBook, leftOut: readonly number[]): Set<number> {
  const skipped = new Set(leftOut);
  return new Set(rows.filter((_, row) => skipped.has(borrowerOf(model, row))));
}

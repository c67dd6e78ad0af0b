import { type BookCohorts, meanLossCohorts } from "../../engine/book/cohorts.js";
import type { ModelledBook } from "../../engine/book/modelledBook.js";
import { where } from "../../foundation/numerics/vectors.js";
import { oneFactorLoadings, refuseCopula } from "../../parts/copula/oneFactor.js";
import type { Book } from "../portfolio/book.js";
import { modelled } from "../portfolio/modelledBook.js";

/** A book on one Gaussian factor. `loading` is each row's signed loading on it. */
export interface OneFactorBook extends ModelledBook {
  readonly loading: Float64Array;
}

export function oneFactorBook(input: Book, caller: string, instead: string): OneFactorBook {
  const book = modelled(input);
  const { model, pd, downturn } = book;
  const loading =
    oneFactorLoadings(
      model,
      where(pd.length, (i) => pd[i] < 1 || downturn !== undefined),
    ) ?? refuseCopula(model, caller, instead);
  return { ...book, loading };
}

/** Its rows as cohorts whose mean loss given the factor is the book's, less the sure loss. */
export function oneFactorCohorts(book: OneFactorBook): BookCohorts {
  return meanLossCohorts({
    ...book,
    model: { ...book.model, loading: book.loading, group: new Int32Array(book.pd.length) },
  });
}

import { type CloseOutSet, defaultersOf, type TradeBook } from "../tradeBook.js";

/** The names whose defaults and survivals a set's close-out is valued on. */
export function observedNames(book: TradeBook, set: CloseOutSet): Int32Array {
  const references = set.positions.flatMap((i) => [...book.positions[i].terms.names]);
  return Int32Array.from(new Set([...references, ...defaultersOf(book, set).map(({ name }) => name)]));
}

/** A list of numbers: a plain or a typed array. */
export type Numbers = ArrayLike<number>;

/** A matrix, as a list of rows. */
export type Matrix = readonly Numbers[];

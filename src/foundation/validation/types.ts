/** A list of numbers: a plain or a typed array. */
export type Numbers = ArrayLike<number>;

/** A matrix, as a list of rows. */
export type Matrix = readonly Numbers[];

/** A row that may carry fields of your own, even where it is written as a literal. They are ignored. */
export type WithOwnFields<Row> = Row | (Row & Readonly<Record<string, unknown>>);

/** An address in a kernel's memory, or an array that is to be copied there. */
export type Address = number | ArrayBufferView;

/** The address of a list of records of one class of assembly/. */
export type Records<Name extends string> = number & { readonly of: Name };

/** The two doubles of a vector. */
export type Pair = readonly [number, number];

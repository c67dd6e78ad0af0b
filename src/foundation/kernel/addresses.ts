/** An address in a kernel's memory, or an array that is to be copied there. */
export type Address = number | ArrayBufferView;

/** The address of a list of records of one class of assembly/. */
export type Records<Name extends string> = number & { readonly of: Name };

/** A vector: two doubles, or an array of 16 bytes. */
export type Vector = readonly [number, number] | ArrayBufferView;

import { deserialize, serialize } from "node:v8";
import type { Packing } from "../platform.js";

/** Plain data and typed arrays as bytes. It is many times quicker than JSON, which matters on the caller's thread. */
export function pack(data: unknown): Uint8Array {
  return serialize(data);
}

export function unpack(bytes: Uint8Array): unknown {
  const root = { data: deserialize(bytes) as unknown };
  // Typed arrays come out as views of the whole message, which a result must neither keep alive nor expose.
  const holders = new Set<object>([root]);
  for (const holder of holders as Set<Record<string | number, unknown>>) {
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const value = holder[key];
      if (typeof value !== "object" || value === null) continue;
      if (ArrayBuffer.isView(value)) holder[key] = Uint8Array.prototype.slice.call(value);
      else holders.add(value);
    }
  }
  return root.data;
}

/** Joins pieces in memory that threads share, so that a task can carry them without a copy. */
export function shared(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(new SharedArrayBuffer(pieces.reduce((length, piece) => length + piece.length, 0)));
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

export const sharedPacking: Packing = {
  pack: (data) => shared([pack(data)]),
  unpack: (packed) => unpack((packed as Uint8Array).slice()),
};

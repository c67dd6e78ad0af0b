import { deserialize, serialize } from "node:v8";

/** Plain data and typed arrays as bytes. It is many times quicker than JSON, which matters on the caller's thread. */
export function pack(data: unknown): Uint8Array {
  return serialize(data);
}

/** Typed arrays come out as views of the whole message, which a result must neither keep alive nor expose. */
function detached(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) return (value as Uint8Array).slice();
  const fields = value as Record<string | number, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    if (typeof fields[key] === "object") fields[key] = detached(fields[key]);
  }
  return value;
}

export function unpack(bytes: Uint8Array): unknown {
  return detached(deserialize(bytes));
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

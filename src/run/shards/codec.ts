import { InputError } from "../../foundation/validation/errors.js";

// JSON has no typed arrays, infinities or negative zero. They travel as objects with a tag, and come back to the bit.

const ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
};
const TAG = "$";

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const pieces: string[] = [];
  // A multiple of 3, so that the pieces join without padding.
  for (let at = 0; at < bytes.length; at += 6144) {
    pieces.push(btoa(String.fromCharCode.apply(null, bytes.subarray(at, at + 6144) as unknown as number[])));
  }
  return pieces.join("");
}

function fromBase64(text: string): ArrayBuffer {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes.buffer;
}

export function encode(data: unknown): string {
  try {
    return JSON.stringify(data, (_, value: unknown) => {
      if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0))) {
        return { [TAG]: "number", text: value === 0 ? "-0" : String(value) };
      }
      if (ArrayBuffer.isView(value)) return { [TAG]: (value as Uint8Array)[Symbol.toStringTag], text: toBase64(value) };
      // A user's own label may be the tag.
      const isAmbiguous = typeof value === "object" && value !== null && TAG in value;
      return isAmbiguous ? { [TAG]: "entries", text: encode(Object.entries(value)) } : value;
    });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      "The job or shard is too large for one JSON text, about 500 MB. Use smaller shards, or createPool.",
    );
  }
}

export function decode(json: string): unknown {
  return JSON.parse(json, (_, value: { [TAG]?: keyof typeof ARRAYS | "number" | "entries"; text: string } | null) => {
    const tag = value?.[TAG];
    if (!value || !tag) return value;
    if (tag === "entries") return Object.fromEntries(decode(value.text) as [string, unknown][]);
    return tag === "number" ? Number(value.text) : new ARRAYS[tag](fromBase64(value.text));
  });
}

import { isNumberArray } from "./vectors.js";

/** Each step is a bijection of the state, with the multipliers of MurmurHash3's finaliser. Stored results hold hashes. */
function mixWords(state: Int32Array, words: Int32Array, count: number): void {
  let first = state[0];
  let second = state[1];
  for (let k = 0; k < count; k++) {
    first = Math.imul(first ^ words[k], 0x85ebca6b);
    first ^= first >>> 15;
    second = Math.imul((second + first) | 0, 0xc2b2ae35);
    second ^= second >>> 13;
  }
  state[0] = first;
  state[1] = second;
}

/** -0 is hashed as 0. */
function mixDoubles(state: Int32Array, values: Float64Array, count: number): void {
  for (let i = 0; i < count; i++) if (values[i] === 0) values[i] = 0;
  mixWords(state, new Int32Array(values.buffer), 2 * count);
}

/** A 64-bit hash of plain data and typed arrays, to tell inputs apart. It is no defence against forgery. */
export function hashOf(data: unknown): string {
  const number = new Float64Array(1);
  const [halves, state] = [new Int32Array(number.buffer), Int32Array.of(0x243f6a88, 0x13198a2e)];
  const mix = (word: number): void => {
    halves[0] = word;
    mixWords(state, halves, 1);
  };
  let room = new Float64Array(0);
  const mixNumbers = (list: ArrayLike<number>): void => {
    if (room.length < list.length) room = new Float64Array(list.length);
    room.set(list);
    mixDoubles(state, room, list.length);
  };
  const visit = (value: unknown): void => {
    if (typeof value === "number") {
      number[0] = value + 0;
      mixWords(state, halves, 2);
    } else if (typeof value !== "object" || value === null) {
      const text = String(value);
      for (let i = 0; i < text.length; i++) mix(text.charCodeAt(i));
      mix(~text.length);
    } else {
      const list =
        "length" in value ? (value as ArrayLike<unknown>) : Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
      if (list.length > 32 && (list instanceof Float64Array || isNumberArray(list)))
        mixNumbers(list as ArrayLike<number>);
      else for (let i = 0; i < list.length; i++) visit(list[i]);
      mix(list.length);
    }
  };
  visit(data);
  return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

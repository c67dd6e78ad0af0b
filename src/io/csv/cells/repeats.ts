import { spellingOf } from "./words.js";

const [SPACE, COMMA, POINT, LAST_ASCII, LOWER_CASE] = [32, 44, 46, 126, 32];

/** FNV-1a, with no regard to letter case, spaces, commas and points. */
function looseHash(name: string, normalised = false): number {
  let hash = 0x811c9dc5 | 0;
  for (let k = 0; k < name.length; k++) {
    const code = name.charCodeAt(k);
    if (code > LAST_ASCII && !normalised) return looseHash(spellingOf(name), true);
    if (code > SPACE && code !== COMMA && code !== POINT) hash = Math.imul(hash ^ (code | LOWER_CASE), 0x01000193);
  }
  return hash;
}

/**
 * For each name, the place of the first that may be the same but for its spelling. Like names always share a place, and
 * unlike ones seldom do, so callers compare only those. On a long column this is several times faster than a Map.
 */
export function firstAlike(names: readonly string[]): Int32Array {
  const bits = 33 - Math.clz32(names.length);
  // Open addressing. A slot is a hash and 1 more than its first place.
  const [slots, first] = [new Int32Array(2 << bits), new Int32Array(names.length)];
  for (let i = 0; i < names.length; i++) {
    const hash = looseHash(names[i]);
    let slot = 2 * (Math.imul(hash, 0x9e3779b1) >>> (32 - bits));
    while (slots[slot + 1] !== 0 && slots[slot] !== hash) slot = (slot + 2) & (slots.length - 1);
    slots[slot] = hash;
    first[i] = (slots[slot + 1] ||= i + 1) - 1;
  }
  return first;
}

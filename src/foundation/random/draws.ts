import { type BitGenerator, mixWords, uniformFrom } from "./seeding.js";
import { fillNormals } from "./ziggurat.js";

/** Small enough that the buffer stays in the first-level cache beside a sampler's own tables. */
const BUFFER_LENGTH = 256;

/** One stream of variates, with the normals made in bulk. */
export class Draws {
  private readonly normals = new Float64Array(BUFFER_LENGTH);
  private nextNormal = BUFFER_LENGTH;

  constructor(private readonly bits: BitGenerator) {}

  normal(): number {
    if (this.nextNormal === BUFFER_LENGTH) {
      fillNormals(this.bits, this.normals);
      this.nextNormal = 0;
    }
    return this.normals[this.nextNormal++];
  }

  uniform(): number {
    return uniformFrom(this.bits.next(), this.bits.next());
  }

  /** True with this probability. The first word of a uniform nearly always decides. */
  chance(probability: number): boolean {
    const gap = probability * 2 ** 32 - (this.bits.next() >>> 0);
    return gap >= 1 || (gap > 0 && this.uniform() < gap);
  }

  /** The state for a generator that is independent of this one. */
  branch(): [number, number, number, number] {
    const [a, b, c, d] = mixWords(Array.from({ length: 4 }, () => this.bits.next()));
    return [a, b, c, d];
  }
}

import FFT from "fft.js";
import { extent } from "./vectors.js";

const transforms = /* @__PURE__ */ new Map<number, FFT>();

/** Transforms up to this size keep their tables. */
const KEPT = 2 ** 17;

function transformOf(size: number): FFT {
  const transform = transforms.get(size) ?? new FFT(size);
  if (size <= KEPT) transforms.set(size, transform);
  return transform;
}

/** The least power of two that holds `length` numbers. */
export function fourierSize(length: number): number {
  return 2 ** Math.max(2, Math.ceil(Math.log2(length)));
}

/** The transform of real numbers, padded to `size`: real and imaginary parts in turn, up to frequency `size` / 2. */
export function spectrumOf(values: Float64Array, size: number): Float64Array {
  const [padded, spectrum] = [new Float64Array(size), new Float64Array(2 * size)];
  padded.set(values);
  transformOf(size).realTransform(spectrum, padded);
  return spectrum.subarray(0, size + 2);
}

/** The inverse of {@link spectrumOf}. The real less the imaginary part is Hartley's transform, which is its own inverse. */
export function fromSpectrum(spectrum: Float64Array): Float64Array {
  const size = spectrum.length - 2;
  const hartley = (from: Float64Array, scale: number): Float64Array => {
    const out = new Float64Array(size);
    for (let k = 0; k <= size / 2; k++) {
      out[k] = scale * (from[2 * k] - from[2 * k + 1]);
      if (k > 0) out[size - k] = scale * (from[2 * k] + from[2 * k + 1]);
    }
    return out;
  };
  return hartley(spectrumOf(hartley(spectrum, 1), size), 1 / size);
}

/** Clears the rounding of a transform from probabilities. It is as often up as down, so the most negative shows its size. */
export function withoutNoise(probabilities: Float64Array): Float64Array {
  const noise = -3 * Math.min(0, extent(probabilities)[0]);
  for (let i = 0; noise > 0 && i < probabilities.length; i++) if (probabilities[i] <= noise) probabilities[i] = 0;
  return probabilities;
}

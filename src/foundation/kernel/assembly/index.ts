// The kernel, in AssemblyScript: `npm run kernel` compiles it. kernel.ts describes these exports.
export { addScaled, addShifts, dot, multiply, multiplySparse, rotate, tile } from "./algebra";
export { fillBetas } from "./beta";
export { exponentiate, fromSpectrum, multiplyMixture, multiplySpectra, toSpectrum } from "./fourier";
export { drawCrossings } from "./ladder";
export { fillNormals, seed } from "./random";
export { draw, drawShocks, total } from "./scan";
export { stepAssets } from "./walk";

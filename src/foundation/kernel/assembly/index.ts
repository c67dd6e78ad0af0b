// The kernel, in AssemblyScript. `npm run kernel` compiles it, and writes ../bindings.ts from these exports, from the
// subclasses of Struct, and from the `declare` statements, which are the values that JavaScript supplies.
export { addScaled, addShifts, dot, finishColumn, multiply, multiplySparse, rotate, tile } from "./algebra";
export { fillBetas } from "./beta";
export { sumConditionalPds } from "./conditionalPds";
export { exponentiate, fromSpectrum, multiplyMixture, multiplySpectra, toSpectrum } from "./fourier";
export { compareRoughly } from "./matrix";
export { drawCrossings } from "./migration";
export { floatTile, integerTile, packIntegers, subtractSquare } from "./packed";
export { fillNormals, seed } from "./random";
export { draw, drawShocks, total } from "./scan";
export { stepAssets } from "./walk";

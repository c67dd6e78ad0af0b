// One case of the study, for a thread.
export default async function runCase({ kind, seed }) {
  const [{ check }, tally] = [await import(`./${kind}.js`), {}];
  return { seed, faults: check(seed, tally), tally };
}

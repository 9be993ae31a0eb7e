/** fast-check options: seeded, so that a failure repeats. */
export const seeded = (numRuns = 100) => ({ seed: 20261220, numRuns });

/** A repeatable stream of numbers in [0, 1), by Lehmer's generator. */
export function randomStream(seed) {
  let state = (Math.abs(Math.trunc(seed)) % 2147483646) + 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  next();
  return next;
}

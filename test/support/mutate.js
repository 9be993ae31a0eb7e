import { MagtileError } from '#magtile/errors.js';
import { randomStream } from './random.js';

const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff];

/** `rounds` times FUZZ_SCALE damaged copies of the bytes, the same ones on every run. */
export function* mutations(bytes, rounds, seed = 1) {
  const random = randomStream(seed);
  const below = (limit) => Math.floor(random() * limit);
  const changes = [
    (copy, at) => copy.fill(copy[at] ^ (1 << below(8)), at, at + 1),
    (copy, at) => copy.fill(below(256), at, at + 1),
    (copy, at) => copy.fill(EDGES[below(EDGES.length)], at, Math.min(copy.length, at + 1 + below(4))),
    (copy, at, from = below(copy.length)) => copy.copyWithin(at, from, from + 1 + below(12)),
  ];
  for (let round = 0; round < rounds * Number(process.env.FUZZ_SCALE ?? 1); round++) {
    const copy = Buffer.from(bytes);
    for (let left = 1 + below(3); left > 0; left--) changes[below(changes.length)](copy, below(copy.length));
    yield below(12) === 0 ? copy.subarray(0, below(copy.length)) : copy;
  }
}

/** Runs the task on each input, and tells how many were refused and which errors were not magtile's own, or hid a slip. */
export async function outcomes(inputs, task) {
  const result = { refused: 0, untyped: [] };
  for (const input of inputs) {
    try {
      await task(input);
    } catch (error) {
      if (
        error instanceof MagtileError &&
        !(error.cause instanceof TypeError || error.cause instanceof RangeError)
      )
        result.refused++;
      else result.untyped.push(String(error.cause?.stack ?? error.stack));
    }
  }
  return result;
}

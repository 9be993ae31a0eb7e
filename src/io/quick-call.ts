import { setImmediate } from 'node:timers/promises';

/** A call that takes longer than this went to the storage itself, and not to the system's cache. */
const SLOW_MS = 0.5;
/** After a slow call, the pool is used for this many times as long, so waiting takes at most 1% of the thread. */
const RESTRAINT = 100;
const TURN_MS = 4;

let poolUntil = 0;
let turnStartedAt: number | undefined;

/**
 * Makes a file system call on this thread while such calls are quick, else on libuv's pool. The trip to the
 * pool and back costs many times what a read from the system's cache does.
 */
export async function quickCall<Result>(here: () => Result, onPool: () => Promise<Result>): Promise<Result> {
  // Callers count on reads to let other work in.
  if (turnStartedAt !== undefined && performance.now() - turnStartedAt > TURN_MS) await setImmediate();
  const started = performance.now();
  if (started < poolUntil) return onPool();
  if (turnStartedAt === undefined) {
    turnStartedAt = started;
    void setImmediate().then(() => (turnStartedAt = undefined));
  }
  try {
    return here();
  } finally {
    const took = performance.now() - started;
    if (took > SLOW_MS) poolUntil = started + took * RESTRAINT;
  }
}

import { setImmediate } from 'node:timers/promises';

/** Runs the task on each item, at most `limit` at a time, and starts no more after a failure. */
export async function eachLimited<Item>(
  items: readonly Item[],
  limit: number,
  task: (item: Item, index: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  async function work(): Promise<void> {
    try {
      while (next < items.length) await task(items[next], next++);
    } catch (error) {
      next = items.length;
      throw error;
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, work));
}

const TURN_MS = 4;

/**
 * A function for a long loop to await between steps. Work on cached pixels never waits for anything,
 * so without this it would keep other requests from the thread, and would not notice its abort.
 */
export function turnTaker(signal?: AbortSignal): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since > TURN_MS) {
      await setImmediate();
      since = performance.now();
    }
    signal?.throwIfAborted();
  };
}

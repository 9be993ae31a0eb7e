// Node accepts one connection for each turn of its event loop. When a turn makes dozens of tiles, a burst of
// connections waits for many seconds in the kernel, unseen by the queue's limit, and health checks behind it.
import type { Server } from 'node:net';
import { setImmediate } from 'node:timers/promises';

/** So that an endless stream of connections cannot stop all work. */
const PATIENCE_MS = 1000;
let recentConnections = 0;

export function favourNewConnections(server: Server): void {
  server.on('connection', async () => {
    recentConnections++;
    // Until the next turn has shown whether another is waiting.
    await setImmediate();
    await setImmediate();
    recentConnections--;
  });
}

/** Resolves once the sockets have had a turn, and the connections that were waiting have been accepted. */
export async function turnToWork(): Promise<void> {
  const until = performance.now() + PATIENCE_MS;
  do await setImmediate();
  while (recentConnections > 0 && performance.now() < until);
}

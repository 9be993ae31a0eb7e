import cluster from 'node:cluster';
import type { AddressInfo } from 'node:net';
import { InvalidArgumentError } from '../errors.js';
import { type AppOptions, buildApp } from './app.js';
import { createLogger } from './logging.js';
import { shareMetrics, superviseWorkers } from './workers.js';

const IDLE_SWEEP_MS = 50;

async function listenHere(options: AppOptions): Promise<number> {
  const { host, port, shutdownTimeout } = options.settings;
  const { app, services } = await buildApp(options);
  services.metrics.watchProcess();
  shareMetrics();
  await app
    .listen({ host, port, listenTextResolver: (address) => `Listening on ${address}` })
    .catch(async (error: NodeJS.ErrnoException) => {
      await app.close();
      const cause = error.code === 'EADDRINUSE' ? 'it is in use. Choose another with --port' : error.message;
      throw new InvalidArgumentError(`Port ${port} on ${host} cannot be opened: ${cause}.`);
    });

  let stopping = false;
  function stop(signal: string): void {
    // A terminal signals a worker as well as its supervisor, so only for a lone process does a repeat mean "now".
    if (stopping) return cluster.isWorker ? undefined : process.exit(1);
    stopping = true;
    app.log.info(`${signal}: finishing the requests in flight`);
    setInterval(() => app.server.closeIdleConnections(), IDLE_SWEEP_MS).unref();
    setTimeout(() => app.server.closeAllConnections(), shutdownTimeout * 1000).unref();
    void app.close().finally(() => process.exit(0));
  }
  process.on('SIGTERM', stop).on('SIGINT', stop);
  return (app.server.address() as AddressInfo).port;
}

/** Serves until SIGTERM or SIGINT. Gives the address for a browser, except in a worker. */
export async function listen(options: Omit<AppOptions, 'logger'>): Promise<string | undefined> {
  const { workers, host, publicUrl } = options.settings;
  const logger = await createLogger(options.settings);
  const port = await (workers > 1 && cluster.isPrimary
    ? superviseWorkers(workers, logger)
    : listenHere({ ...options, logger }));
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return cluster.isWorker
    ? undefined
    : `http://${name}:${port}/${publicUrl ? ` (public address: ${publicUrl}/)` : ''}`;
}

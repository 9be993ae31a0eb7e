import cluster, { type Worker } from 'node:cluster';
import type { Logger } from 'pino';
import { AggregatorRegistry } from 'prom-client';
import { UnavailableError } from '../errors.js';

interface MetricsMessage {
  readonly metricsRequest: number;
  readonly text?: string;
}

const RESTART_MS = 500;
let metricsRequests = 0;

/** In a worker, the metrics of all the workers together, as a scrape reaches just one of them. */
export function metricsOfAllWorkers(): Promise<string> | undefined {
  if (!cluster.isWorker) return undefined;
  const metricsRequest = ++metricsRequests;
  return new Promise((resolve, reject) => {
    function answered(message: MetricsMessage): void {
      if (message.metricsRequest !== metricsRequest) return;
      process.off('message', answered);
      if (message.text) resolve(message.text);
      else reject(new UnavailableError('A worker did not give its metrics in time.'));
    }
    process.on('message', answered).send?.({ metricsRequest });
  });
}

/** Has this worker answer when the supervisor gathers metrics. */
export function shareMetrics(): void {
  if (cluster.isWorker) new AggregatorRegistry();
}

/**
 * Runs this same command in `count` workers that share one port, and replaces any that dies. Resolves
 * with the port once all listen. A worker that cannot start at all stops the rest.
 */
export function superviseWorkers(count: number, log: Logger): Promise<number> {
  const aggregator = new AggregatorRegistry();
  let [listening, stopping] = [0, false];
  function stop(): void {
    stopping = true;
    for (const worker of Object.values(cluster.workers ?? {})) worker?.process.kill('SIGTERM');
  }
  process.on('SIGTERM', stop).on('SIGINT', stop);

  cluster.on('message', (worker: Worker, { metricsRequest }: MetricsMessage) => {
    const answer = (text?: string): unknown => worker.send({ metricsRequest, text }, () => undefined);
    if (metricsRequest) aggregator.clusterMetrics().then(answer, () => answer());
  });
  cluster.on('exit', (worker, code, signal) => {
    if (stopping) return;
    if (listening < count) {
      process.exitCode = 1;
      return stop();
    }
    log.error(`Worker ${worker.process.pid} ended with ${signal ?? `code ${code}`}, and is being replaced`);
    setTimeout(() => stopping || cluster.fork(), RESTART_MS);
  });
  for (let started = 0; started < count; started++) cluster.fork();
  return new Promise((resolve) =>
    cluster.on('listening', (_, { port }) => ++listening === count && resolve(port)),
  );
}

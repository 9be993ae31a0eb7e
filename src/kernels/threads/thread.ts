import { type MessagePort, workerData } from 'node:worker_threads';
import { type Job, runJob } from './jobs.js';

const port = workerData as MessagePort;

port.on('message', (job: Job) => {
  const result = runJob(job);
  port.postMessage(result, [result.memory]);
});
// The first message says that the thread is ready.
port.postMessage(null);

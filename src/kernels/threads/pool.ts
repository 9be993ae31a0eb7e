import { availableParallelism } from 'node:os';
import { joinBorrowed, recycle } from '../../io/memory-pool.js';
import { CoderThread, type Task } from './coder-thread.js';
import { type Cargo, type Coders, type Job, runKernel } from './jobs.js';

/** Below this, the trip to another thread costs this one more than the work does. */
const LOCAL_BYTES = 2 ** 17;
/** The main thread resamples and answers, and cannot keep more than this busy. */
const MAX_THREADS = Math.min(3, availableParallelism() - 1);
/** Enough that a thread is not left idle while the main one is busy. */
const TASKS_A_THREAD = 4;
/** A lone command is done before a thread could start. */
const TASKS_BEFORE_THREADS = 8;

const queue: Task[] = [];
let threads: CoderThread[] = [];
let tasksDoneHere = 0;
let isHelping = false;

function dispatch(): void {
  threads = threads.filter(({ state }) => state !== 'ended');
  const ready = threads.filter(({ state }) => state === 'ready');
  for (const thread of ready) if (queue.length > 0 && thread.load > 0) thread.collect();
  for (let load = 0; load < TASKS_A_THREAD; load++) {
    for (const thread of ready)
      if (thread.load === load && queue.length > 0) thread.take(queue.shift() as Task);
  }
  if (queue.length === 0 || isHelping) return;
  isHelping = true;
  setImmediate(help);
}

/** What the threads have no room for, this one does between its other work. */
function help(): void {
  dispatch();
  isHelping = false;
  const task = queue.shift();
  if (!task) return;
  if (++tasksDoneHere % TASKS_BEFORE_THREADS === 0 && threads.length < MAX_THREADS)
    threads.push(new CoderThread(dispatch));
  task.finish();
  dispatch();
}

/**
 * Runs a codec's kernel on the joined inputs, on whichever thread is free. The result is in borrowed
 * memory. `outputBytes` is its likely size, where that is more than the input's.
 */
export function runCoder<Name extends keyof Coders>(
  coder: Name,
  inputs: readonly Uint8Array[],
  parameters: Parameters<Coders[Name]>[1],
  outputBytes = 0,
): Promise<ReturnType<Coders[Name]>> {
  const bytes = Math.max(
    outputBytes,
    inputs.reduce((sum, input) => sum + input.length, 0),
  );
  function runHere(): Uint8Array | undefined {
    const input = inputs.length === 1 ? inputs[0] : joinBorrowed(inputs);
    const output = runKernel(coder, input, parameters);
    if (inputs.length > 1) recycle(input);
    return output && joinBorrowed([output]);
  }
  function newJob(): Job {
    const { buffer: memory, length } = joinBorrowed(inputs, outputBytes);
    return { coder, parameters, memory, length };
  }
  const result = new Promise<Uint8Array | undefined>((resolve, reject) => {
    function finish(cargo?: Cargo): void {
      if (cargo) return resolve(cargo.length < 0 ? undefined : new Uint8Array(cargo.memory, 0, cargo.length));
      try {
        resolve(runHere());
      } catch (error) {
        reject(error);
      }
    }
    if (bytes < LOCAL_BYTES) return finish();
    queue.push({ newJob, finish });
    dispatch();
  });
  return result as Promise<ReturnType<Coders[Name]>>;
}

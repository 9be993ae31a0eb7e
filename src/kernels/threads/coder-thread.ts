import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { adoptMemory } from '../../io/memory-pool.js';
import type { Cargo, Job } from './jobs.js';

export interface Task {
  /** Called only when a thread takes it, so that waiting tasks hold no memory. */
  newJob(): Job;
  /** With no result, it does the work on the calling thread. */
  finish(result?: Cargo): void;
}

const IDLE_MS = 10_000;

/** A thread that does its tasks in order. It ends when idle, and keeps the process alive only while it has work. */
export class CoderThread {
  state: 'starting' | 'ready' | 'ended' | 'failed' = 'starting';
  readonly #tasks: Task[] = [];
  readonly #channel = new MessageChannel();

  constructor(onChange: () => void) {
    const { port1, port2 } = this.#channel;
    const options = {
      workerData: port2,
      transferList: [port2],
      execArgv: [],
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    };
    const worker = new Worker(new URL('thread.js', import.meta.url), options);
    const idle = setTimeout(() => {
      if (this.load > 0) return void idle.refresh();
      this.state = 'ended';
      void worker.terminate();
    }, IDLE_MS).unref();
    worker.on('error', () => {
      this.state = this.state === 'starting' ? 'failed' : 'ended';
      this.collect();
      for (const task of this.#tasks.splice(0)) task.finish();
    });
    worker.unref();
    port1.on('message', (result: Cargo | null) => {
      this.#receive(result);
      idle.refresh();
      onChange();
    });
    port1.unref();
  }

  get load(): number {
    return this.#tasks.length;
  }

  take(task: Task): void {
    if (this.#tasks.push(task) === 1) this.#channel.port1.ref();
    const job = task.newJob();
    this.#channel.port1.postMessage(job, [job.memory]);
  }

  /** Takes in finished tasks now, as one turn of the event loop can outlast all that the thread was given. */
  collect(): void {
    for (let next; this.load > 0 && (next = receiveMessageOnPort(this.#channel.port1));)
      this.#receive(next.message);
  }

  #receive(result: Cargo | null): void {
    if (!result) return void (this.state === 'starting' && (this.state = 'ready'));
    adoptMemory(result.memory);
    this.#tasks.shift()?.finish(result);
    if (this.load === 0) this.#channel.port1.unref();
  }
}

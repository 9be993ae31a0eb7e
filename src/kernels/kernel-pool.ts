import { Kernel } from './kernel.js';

const MAX_IDLE = 2;

/** Instances of one kernel, for work that keeps its data in the kernel's memory across awaits. */
export class KernelPool<Functions> {
  readonly #idle: Kernel<Functions>[] = [];

  constructor(private readonly name: string) {}

  take(): Kernel<Functions> {
    return this.#idle.pop() ?? new Kernel(this.name);
  }

  /** Lets the next taker use it. One that is not given back is collected as garbage. */
  giveBack(kernel: Kernel<Functions>): void {
    if (this.#idle.length < MAX_IDLE) this.#idle.push(kernel);
  }
}

import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** Both halves. A request's objects die with it, so more room saves next to no collecting. */
const ENOUGH_BYTES = 6 * 2 ** 20;

/**
 * Under load, V8 grows the heap's young generation to 32 MB, or 128 MB in Node 24. Its limit can be set only
 * on Node's command line, but its rate of growth can be set at any time.
 */
export function keepHeapSmall(): void {
  function adjust(): void {
    const young = getHeapSpaceStatistics().find(({ space_name: name }) => name === 'new_space');
    // An idle process shrinks it, so it must be able to grow again.
    const factor = young && young.space_size >= ENOUGH_BYTES ? 1 : 2;
    // Set anew each time, as the start of any thread puts it back to 2.
    setFlagsFromString(`--semi-space-growth-factor=${factor}`);
  }
  adjust();
  // So little survives that waking other threads costs more than their help saves.
  setFlagsFromString('--no-parallel-scavenge');
  // Otherwise the old generation may grow fourfold between collections.
  setFlagsFromString('--heap-growing-percent=50');
  new PerformanceObserver(adjust).observe({ entryTypes: ['gc'] });
}

// A tile goes through a megabyte of buffers. Left to the collector, they cost more than the kernels do:
// each is new to the processor's caches, and every 64 MB of them sets off a full collection.

const STEP_BYTES = 2 ** 14;
const LARGEST_BYTES = 2 ** 22;
const KEPT_BYTES = 12 * 2 ** 20;

/** Oldest first. */
const spare: ArrayBuffer[] = [];
let spareBytes = 0;
const lent = new WeakSet<ArrayBufferLike>();

function capacityFor(bytes: number): number {
  return bytes < STEP_BYTES * 2 || bytes > LARGEST_BYTES ? bytes : Math.ceil(bytes / STEP_BYTES) * STEP_BYTES;
}

/** At least this many bytes, whose values are not set. Giving them back is optional. */
export function borrowMemory(bytes: number): ArrayBuffer {
  const capacity = capacityFor(bytes);
  const isPooled = bytes >= STEP_BYTES * 2 && bytes <= LARGEST_BYTES;
  const place = isPooled ? spare.findLastIndex(({ byteLength }) => byteLength === capacity) : -1;
  const memory = place < 0 ? Buffer.allocUnsafeSlow(capacity).buffer : spare.splice(place, 1)[0];
  if (place >= 0) spareBytes -= capacity;
  return isPooled ? adoptMemory(memory) : memory;
}

/** Lets memory that was borrowed, and has since been to another thread and back, be given back. */
export function adoptMemory(memory: ArrayBuffer): ArrayBuffer {
  lent.add(memory);
  return memory;
}

/** Gives back the borrowed memory under a view. Nothing may use that memory afterwards. Any other is let be. */
export function recycle({ buffer }: ArrayBufferView): void {
  if (!lent.delete(buffer) || buffer.byteLength > LARGEST_BYTES) return;
  spare.push(buffer as ArrayBuffer);
  spareBytes += buffer.byteLength;
  while (spareBytes > KEPT_BYTES) spareBytes -= (spare.shift() as ArrayBuffer).byteLength;
}

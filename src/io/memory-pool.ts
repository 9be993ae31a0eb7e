// A tile goes through a megabyte of buffers. Left to the collector, they cost more than the kernels do:
// each is new to the processor's caches, and 64 MB of dead ones pile up before a full collection.
import { MessageChannel } from 'node:worker_threads';

/** Smaller buffers are left to the collector. */
const SMALLEST_BYTES = 2 ** 12;
const STEP_BYTES = 2 ** 14;
const LARGEST_BYTES = 2 ** 22;
const KEPT_BYTES = 8 * 2 ** 20;

/** Oldest first. */
const spare: ArrayBuffer[] = [];
let spareBytes = 0;
const lent = new WeakSet<ArrayBufferLike>();

/** What is transferred to a closed port is freed at once, which JavaScript has no other way to ask for. */
const { port1: drain } = new MessageChannel();
drain.close();

function free(memory: ArrayBuffer): void {
  drain.postMessage(null, [memory]);
}

function isPooled(bytes: number): boolean {
  return bytes >= STEP_BYTES * 2 && bytes <= LARGEST_BYTES;
}

/** At least this many bytes, whose values are not set. Giving them back is optional. */
export function borrowMemory(bytes: number): ArrayBuffer {
  if (!isPooled(bytes)) return adoptMemory(Buffer.allocUnsafeSlow(bytes).buffer);
  const capacity = Math.ceil(bytes / STEP_BYTES) * STEP_BYTES;
  const place = spare.findLastIndex(({ byteLength }) => byteLength === capacity);
  if (place < 0) return adoptMemory(Buffer.allocUnsafeSlow(capacity).buffer);
  spareBytes -= capacity;
  return adoptMemory(spare.splice(place, 1)[0]);
}

/** The parts end to end, at the start of borrowed memory that has at least `room` bytes. */
export function joinBorrowed(parts: readonly Uint8Array[], room = 0): Buffer<ArrayBuffer> {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const bytes = Buffer.from(borrowMemory(Math.max(length, room)), 0, length);
  parts.reduce((offset, part) => (bytes.set(part, offset), offset + part.length), 0);
  return bytes;
}

/** Lets memory that was borrowed, and has since been to another thread and back, be given back. */
export function adoptMemory(memory: ArrayBuffer): ArrayBuffer {
  if (memory.byteLength >= SMALLEST_BYTES) lent.add(memory);
  return memory;
}

export function isBorrowed({ buffer }: ArrayBufferView): boolean {
  return lent.has(buffer);
}

/** Gives back the borrowed memory under a view. Nothing may use that memory afterwards. Any other is let be. */
export function recycle({ buffer }: ArrayBufferView): void {
  if (!lent.delete(buffer)) return;
  if (!isPooled(buffer.byteLength)) return free(buffer as ArrayBuffer);
  spare.push(buffer as ArrayBuffer);
  spareBytes += buffer.byteLength;
  while (spareBytes > KEPT_BYTES) {
    const oldest = spare.shift() as ArrayBuffer;
    spareBytes -= oldest.byteLength;
    free(oldest);
  }
}

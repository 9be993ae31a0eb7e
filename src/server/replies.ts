import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { digest } from '../io/digest.js';
import { recycle } from '../io/memory-pool.js';
import type { Deadline } from './deadline.js';
import { timingHeader } from './headers.js';

export function etagOf(key: string): string {
  return `"${digest(key)}"`;
}

export function clientHas({ headers }: FastifyRequest, etag: string): boolean {
  const held = headers['if-none-match'];
  return held !== undefined && (held.includes(etag) || held === '*');
}

/** A reply this small goes out whole. A larger one starts only after this much, so most failures still get a status. */
const HEAD_BYTES = 2 ** 18;
/** This much of a reply is kept to be recycled at its end. The rest is left to the collector as it goes. */
const RECYCLED_BYTES = 2 ** 22;

/**
 * Sends a body at the client's pace, and resolves when it is done with. A failure after the first bytes
 * cuts the connection, so that a short file is never taken for a whole one.
 */
export async function sendBody(
  reply: FastifyReply,
  body: Buffer | AsyncIterable<Uint8Array>,
  deadline: Deadline,
): Promise<void> {
  const chunks = (Buffer.isBuffer(body) ? Readable.from(slices(body)) : body)[
    Symbol.asyncIterator
  ]() as AsyncIterator<Uint8Array>;
  const head: Uint8Array[] = [];
  let next = await chunks.next();
  for (let bytes = 0; !next.done && bytes < HEAD_BYTES; next = await chunks.next()) {
    head.push(next.value);
    bytes += next.value.length;
  }
  void reply.header(...timingHeader(reply, 'render'));
  if (next.done) return recycleAfter(reply.send(Buffer.concat(head)), head);
  if (Buffer.isBuffer(body)) void reply.header('content-length', body.length);

  const sent = [...head];
  async function* rest(): AsyncGenerator<Uint8Array> {
    yield* head.splice(0);
    for (let bytes = 0; !next.done; next = await chunks.next()) {
      bytes += next.value.length;
      if (bytes <= RECYCLED_BYTES) sent.push(next.value);
      for (const slice of slices(next.value)) {
        deadline.extend();
        yield slice;
      }
    }
  }
  // Fastify would drain the stream of a HEAD request, and so do all the work for nothing.
  const stream = Readable.from(reply.request.method === 'HEAD' ? [] : rest(), { objectMode: false });
  void reply.send(stream);
  await finished(stream).catch(() => undefined);
  await chunks.return?.();
  recycleAfter(reply, sent);
}

/** The socket may need the chunks for as long as the reply lasts. */
function recycleAfter({ raw }: FastifyReply, chunks: readonly Uint8Array[]): void {
  if (raw.closed) chunks.forEach(recycle);
  else raw.on('close', () => chunks.forEach(recycle));
}

/** Small writes let a slow client show that it is still reading. */
function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += HEAD_BYTES)
    yield bytes.subarray(start, start + HEAD_BYTES);
}

import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../catalog/config/settings.js';
import { digest } from '../io/digest.js';
import type { Deadline } from './deadline.js';

export function etagOf(key: string): string {
  return `"${digest(key)}"`;
}

/** Sets the validators of an image, and tells whether the client has it already. */
export function clientHas(
  request: FastifyRequest,
  reply: FastifyReply,
  etag: string,
  { maxAge, apiKeys }: Settings,
): boolean {
  void reply
    .header('etag', etag)
    .header('cache-control', `${apiKeys.length > 0 ? 'private' : 'public'}, max-age=${maxAge}`);
  const held = request.headers['if-none-match'];
  return held !== undefined && (held.includes(etag) || held === '*');
}

export function timing(reply: FastifyReply, source: string): void {
  void reply.header(
    'server-timing',
    `total;dur=${Math.round(reply.elapsedTime * 10) / 10}, source;desc=${source}`,
  );
}

/** A reply this small goes out whole. A larger one starts only after this much, so most failures still get a status. */
const HEAD_BYTES = 2 ** 18;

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
  timing(reply, 'render');
  if (next.done) return void reply.send(Buffer.concat(head));
  if (Buffer.isBuffer(body)) void reply.header('content-length', body.length);

  async function* rest(): AsyncGenerator<Uint8Array> {
    yield* head.splice(0);
    for (; !next.done; next = await chunks.next()) {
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
}

/** Small writes let a slow client show that it is still reading. */
function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += HEAD_BYTES)
    yield bytes.subarray(start, start + HEAD_BYTES);
}

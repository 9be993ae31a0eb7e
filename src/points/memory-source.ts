import { SourceError } from '../errors.js';
import type { ByteSource } from '../io/byte-source.js';
import { chunksOf, gunzipped } from './byte-stream.js';

const MAX_INFLATED_MB = 256;

/** Other bytes under the name and version of a source. */
export function memorySource({ name, location, version }: ByteSource, bytes: Buffer): ByteSource {
  const read = async (offset: number, length: number): Promise<Buffer> =>
    bytes.subarray(offset, offset + length);
  return { name, location, version, size: bytes.length, read };
}

/** A gzipped source that has to be read out of order. */
export async function inflatedSource(source: ByteSource): Promise<ByteSource> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of gunzipped(source.name, chunksOf(source))) {
    chunks.push(chunk);
    if ((size += chunk.length) > MAX_INFLATED_MB * 2 ** 20) {
      throw new SourceError(
        `${source.name} inflates to more than ${MAX_INFLATED_MB} MB. Unpack it with gunzip.`,
      );
    }
  }
  return memorySource(source, Buffer.concat(chunks));
}

import { SourceError } from '../errors.js';
import type { ByteSource } from './byte-source.js';
import { findFileSource } from './file-source.js';
import { isRemote, nameOf } from './location.js';
import { findRemoteSource } from './remote/remote-source.js';

/** The bytes at a path, an http(s):// URL or an s3:// URL. */
export async function openSource(location: string, signal?: AbortSignal): Promise<ByteSource> {
  signal?.throwIfAborted();
  const source = await (isRemote(location)
    ? findRemoteSource(location, { signal })
    : findFileSource(location));
  if (!source) throw new SourceError(`${nameOf(location)} does not exist.`);
  return source;
}

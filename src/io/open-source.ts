import { SourceError } from '../errors.js';
import type { ByteSource } from './byte-source.js';
import { findFileSource } from './file-source.js';
import { nameOf } from './location.js';

/** The bytes at a path or URL, or undefined if there is nothing there. */
export async function findSource(location: string, signal?: AbortSignal): Promise<ByteSource | undefined> {
  signal?.throwIfAborted();
  return findFileSource(location);
}

/** The bytes at a path, an http(s):// URL or an s3:// URL. */
export async function openSource(location: string, signal?: AbortSignal): Promise<ByteSource> {
  const source = await findSource(location, signal);
  if (!source) throw new SourceError(`${nameOf(location)} does not exist.`);
  return source;
}

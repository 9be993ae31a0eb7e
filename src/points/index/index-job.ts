import { open } from 'node:fs/promises';
import { SourceChangedError } from '../../errors.js';
import { openSource } from '../../io/open-source.js';
import { openDecoder } from '../open-decoder.js';
import type { PointReaderOptions } from '../reader-options.js';
import { buildIndex } from './build-index.js';

export interface IndexJob {
  readonly location: string;
  /** The version of the source that the index will be filed under. */
  readonly version: string;
  readonly reader: PointReaderOptions;
  readonly target: string;
}

/** Writes an index file. It runs as a background job, or in place for a small source. */
export default async function writeIndex(
  { location, version, reader, target }: IndexJob,
  onProgress: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  const source = await openSource(location, signal);
  if (source.version !== version) throw new SourceChangedError(`${source.name} changed while it was read.`);
  const decoder = await openDecoder(source, reader);
  const file = await open(target, 'a');
  try {
    await buildIndex(decoder, (bytes) => file.appendFile(bytes), { onProgress, signal });
  } finally {
    await file.close();
  }
}

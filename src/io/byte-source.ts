import { SourceError } from '../errors.js';

/** All storage is read through this. A source holds nothing open, so it needs no closing. */
export interface ByteSource {
  /** The file's own name, safe to show in replies. */
  readonly name: string;
  /** The path or URL. Never shown in replies. */
  readonly location: string;
  readonly size: number;
  /** Changes when the contents do, and is the same on every machine that sees the same object. */
  readonly version: string;
  /**
   * Gives `length` bytes, or fewer at the end of the source.
   * Throws SourceChangedError when the source is no longer this version.
   */
  read(offset: number, length: number, signal?: AbortSignal): Promise<Buffer>;
}

/** How many bytes a read gives. Ranges come from file headers, so a senseless one is the source's fault. */
export function lengthWithin({ name, size }: ByteSource, offset: number, length: number): number {
  const within = Math.max(0, Math.min(length, size - offset));
  if (offset >= 0 && length >= 0 && Number.isInteger(offset) && Number.isInteger(within)) return within;
  throw new SourceError(`${name} is damaged: it refers to ${length} bytes at offset ${offset}.`);
}

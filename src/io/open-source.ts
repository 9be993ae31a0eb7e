import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { blameSource } from '../errors.js';
import type { ByteSource } from './byte-source.js';

export async function openSource(location: string): Promise<ByteSource> {
  const name = basename(location);
  const { size, mtimeMs } = await stat(location).catch((error) => Promise.reject(blameSource(name, error)));
  async function read(offset: number, length: number): Promise<Buffer> {
    const file = await open(location);
    try {
      const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, size - offset)));
      return bytes.subarray(0, (await file.read(bytes, 0, bytes.length, offset)).bytesRead);
    } finally {
      await file.close();
    }
  }
  return { name, location, size, version: `${size}-${mtimeMs}`, read };
}

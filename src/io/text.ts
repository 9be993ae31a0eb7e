import { isUtf8 } from 'node:buffer';

/** A small file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes);
  // Some releases of Node decode Windows-1252 as Latin-1 unless it is streamed.
  return isUtf8(bytes)
    ? new TextDecoder().decode(bytes)
    : new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

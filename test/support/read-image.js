import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Scene } from '#magtile/raster/scene.js';
import { openImage } from '#magtile/readers/open-image.js';
import { randomStream } from './random.js';

const root = mkdtempSync(join(tmpdir(), 'magtile-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** Writes the files, by name, into a new folder, and gives the path of the first. */
export function writeFiles(files) {
  const folder = mkdtempSync(join(root, 'files-'));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return join(folder, Object.keys(files)[0]);
}

/** Opens the first of the files, with the others beside it. */
export const openFiles = (files, options) => openImage(writeFiles(files), options);

/** All of one level's interleaved samples, and its mask. */
export async function readLevel(image, level = 0) {
  const { width, height, mag } = image.levels[level];
  return (await image.read(new Scene(0, 0, width, height, mag))).packed();
}

/** Repeatable samples that use every bit of an integer type, or a wide range of a float type. */
export function noise(Samples, length, seed = 1) {
  const random = randomStream(seed);
  const samples = new Samples(length);
  for (let at = 0; at < length; at++) samples[at] = (random() - 0.5) * 2 ** 33;
  return samples;
}

export function sameBytes(a, b) {
  const [first, second] = [a, b].map((array) =>
    Buffer.from(array.buffer, array.byteOffset, array.byteLength),
  );
  return first.equals(second);
}

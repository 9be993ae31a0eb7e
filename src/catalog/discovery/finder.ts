import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { describeError, SourceError } from '../../errors.js';
import { isRemote, isS3, nameOf } from '../../io/location.js';
import { openSource } from '../../io/open-source.js';
import type { SourceFile } from '../layer-spec.js';
import { filesUnder, isLayerFile, type Listing, listLocal, listPrefix, localFiles } from './listing.js';

const REMOTE_INTERVAL_MS = 30_000;

/** Turns paths, globs and URLs into the files that they name now. */
export class Finder {
  /** The local folders looked at since this was last cleared: those worth watching. */
  readonly folders = new Set<string>();
  readonly #remote = new Map<string, { value: unknown; at: number }>();

  async isFolder(location: string): Promise<boolean> {
    if (isRemote(location)) return isS3(location) && location.endsWith('/');
    return (await stat(location).catch(() => undefined))?.isDirectory() ?? false;
  }

  readonly list = (folder: string): Promise<Listing> => {
    if (isRemote(folder)) return this.#remembered(folder, () => listPrefix(folder));
    this.folders.add(folder);
    return listLocal(folder);
  };

  async file(location: string): Promise<SourceFile> {
    if (isRemote(location)) {
      const { version, size } = await this.#remembered(location, () => openSource(location));
      return { location, stamp: version, size, changedAt: 0 };
    }
    this.folders.add(dirname(location));
    const [file] = await localFiles([location]);
    if (file) return file;
    throw new SourceError(`${nameOf(location)}: there is no such file or folder.`);
  }

  /** The files of a folder at any depth, those that match a glob, or the one file. */
  async expand(source: string): Promise<SourceFile[]> {
    if (await this.isFolder(source)) return filesUnder(source, this.list);
    const isGlob = !isRemote(source) && /[*?[{]/.test(source) && !(await stat(source).catch(() => undefined));
    if (!isGlob) return [await this.file(source)];
    const { glob } = await import('tinyglobby');
    const matches = await glob(source, { absolute: true, expandDirectories: false }).catch(
      (error: unknown) => {
        throw new SourceError(`${nameOf(source)}: ${describeError(error)}.`);
      },
    );
    for (const match of matches) this.folders.add(dirname(match));
    return localFiles(matches.filter((match) => isLayerFile(nameOf(match))));
  }

  /** Has the next look at each remote source ask its server again. */
  forgetRemote(): void {
    for (const known of this.#remote.values()) known.at = -Infinity;
  }

  /** Remote sources are asked seldom, and one that fails to answer is taken to be as it was. */
  async #remembered<Value>(url: string, ask: () => Promise<Value>): Promise<Value> {
    const known = this.#remote.get(url);
    if (known && performance.now() - known.at < REMOTE_INTERVAL_MS) return known.value as Value;
    const value = await ask().catch((error: unknown) => {
      if (known && !(error instanceof SourceError)) return known.value as Value;
      this.#remote.delete(url);
      throw error;
    });
    this.#remote.set(url, { value, at: performance.now() });
    return value;
  }
}

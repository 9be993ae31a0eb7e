import { createWriteStream } from 'node:fs';
import { readdir, rename, rm, stat } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Command, Option } from 'commander';
import {
  describeError,
  InvalidArgumentError,
  MagtileError,
  SourceChangedError,
  SourceError,
} from '../errors.js';
import { parseCrs } from '../geo/crs.js';
import { CacheFolder } from '../io/cache-folder.js';
import { isRemote } from '../io/location.js';
import { isPointName } from '../points/extensions.js';
import { openCloud, type PointCloud } from '../points/open-cloud.js';
import { exportPoints, POINT_FORMATS, POINT_PARAMETERS, type PointExport } from '../points/query.js';
import { addReaderFlags, type ReaderFlags, readerOptionsFrom } from './reader-flags.js';

interface PointsFlags extends ReaderFlags {
  readonly output?: string;
  readonly cacheDir?: string;
  readonly sourceCrs?: string;
}

/** The file itself, or the point files of a folder. */
async function locationsAt(location: string): Promise<string[]> {
  if (isRemote(location)) return [location];
  const path = resolve(location);
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => isPointName(name) && !name.startsWith('.'));
  if (names.length === 0) throw new SourceError(`${basename(path)} holds no point files.`);
  return names.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))).map((name) => join(path, name));
}

function formatOf(output?: string): string | undefined {
  const extension = extname(output ?? '')
    .slice(1)
    .toLowerCase();
  if (extension === '' || POINT_FORMATS.includes(extension)) return extension || undefined;
  if (extension === 'xyz') return 'txt';
  throw new InvalidArgumentError(
    `Points are not written as .${extension}. End the output's name in ${POINT_FORMATS.join(', ')}, or give --format.`,
  );
}

async function refuseToOverwrite(output: string, sources: readonly string[]): Promise<void> {
  const [target, ...held] = await Promise.all(
    [output, ...sources].map((path) => stat(path).catch(() => undefined)),
  );
  if (target && held.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new InvalidArgumentError(`${basename(output)} is a source; write the output to another file.`);
  }
}

function warnAbout({ problems, skipped: { count, examples } }: PointCloud): void {
  const rows = examples.map(({ line, reason }) => `  line ${line}: ${reason}`);
  const skipped = count > 0 ? [`${count} ${count === 1 ? 'row was' : 'rows were'} skipped:`, ...rows] : [];
  for (const line of [...problems, ...skipped]) process.stderr.write(`${line}\n`);
}

/** A file appears only once it is whole. A device or a pipe is written as it is. */
async function save(body: PointExport['body'], output: string): Promise<void> {
  const isSpecial = (await stat(output).catch(() => undefined))?.isFile() === false;
  const draft = isSpecial ? output : `${output}.${process.pid}.part`;
  try {
    await pipeline(body, createWriteStream(draft));
    if (!isSpecial) await rename(draft, output);
  } catch (error) {
    if (!isSpecial) await rm(draft, { force: true });
    if (error instanceof MagtileError) throw error;
    throw new InvalidArgumentError(`${output} cannot be written: ${describeError(error)}.`, { cause: error });
  }
}

async function print(body: PointExport['body']): Promise<void> {
  await pipeline(body, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // A reader such as head has had enough.
    if (error.code !== 'EPIPE') throw error;
  });
}

async function run(
  location: string,
  flags: PointsFlags,
  given: Record<string, string | undefined>,
): Promise<void> {
  const { output, cacheDir, sourceCrs } = flags;
  const parameters = { ...given, format: given.format ?? formatOf(output) };
  const locations = await locationsAt(location);
  if (output) await refuseToOverwrite(output, locations);
  const crs = sourceCrs === undefined ? undefined : parseCrs(sourceCrs);
  const options = { cacheFolder: new CacheFolder(cacheDir), reader: readerOptionsFrom(flags), crs };
  let cloud = await openCloud(locations, options);
  warnAbout(cloud);
  const { body } = await exportPoints(cloud, parameters).catch(async (error: unknown) => {
    if (!(error instanceof SourceChangedError)) throw error;
    cloud = await openCloud(locations, options);
    return exportPoints(cloud, parameters);
  });
  await (output ? save(body, output) : print(body));
}

export function pointsCommand(): Command {
  const command = new Command('points')
    .description('write the points of a file or folder, or some of them')
    .argument('<source>', 'a path or URL')
    .option(
      '-o, --output <file>',
      'where to write; its extension sets the format (default: standard output)',
    );
  const parameters = Object.entries(POINT_PARAMETERS).map(([name, description]) => {
    const option = new Option(`--${name.replace('_', '-')} <value>`, description);
    command.addOption(option);
    return [name, option.attributeName()];
  });
  return addReaderFlags(command)
    .addOption(new Option('--source-crs <crs>', 'the CRS of files that name none').env('MAGTILE_SOURCE_CRS'))
    .addOption(new Option('--cache-dir <folder>', 'where indexes are kept').env('MAGTILE_CACHE_DIR'))
    .action((location: string, flags: PointsFlags) => {
      const given = parameters.map(([name, attribute]) => [name, command.getOptionValue(attribute)]);
      return run(location, flags, Object.fromEntries(given));
    });
}

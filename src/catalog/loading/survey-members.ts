import { blameSource } from '../../errors.js';
import type { BackgroundOptions } from '../../io/background.js';
import { nameOf } from '../../io/location.js';
import { eachLimited } from '../../raster/concurrency.js';
import { type OpenedRaster, openRaster } from '../../readers/prepare/open-raster.js';
import type { SourceFile } from '../layer-spec.js';
import type { LoadContext } from './content.js';
import { type MemberRecord, recordOf } from './member-records.js';

/** What was found out about one file of a mosaic. */
export interface Surveyed {
  readonly file: SourceFile;
  /** Absent if it cannot be served, or not yet. */
  readonly record?: MemberRecord;
  readonly fault?: Error;
  /** Kept only while it owes preparation. */
  readonly owing?: OpenedRaster;
}

const FILES_AT_ONCE = 16;

function surveyed(file: SourceFile, opened: OpenedRaster): Surveyed {
  return {
    file,
    record: opened.image && recordOf(file, opened.version, opened.image),
    owing: opened.prepare && opened,
  };
}

/** The records that are final, and so spare the next survey from opening their files. */
export function settledRecords(members: readonly Surveyed[]): MemberRecord[] {
  return members.flatMap(({ record, owing, fault }) => (record && !owing && !fault ? record : []));
}

/** Reads the header of each file that is not already known. */
export async function surveyMembers(
  files: readonly SourceFile[],
  known: readonly MemberRecord[],
  { cacheFolder, cache, sourceCrs: crs }: LoadContext,
  { signal, onProgress }: BackgroundOptions,
): Promise<Surveyed[]> {
  const records = new Map(known.map((record) => [record.location, record]));
  const results = files.map((file): Surveyed => {
    const record = records.get(file.location);
    return { file, record: record?.stamp === file.stamp ? record : undefined };
  });
  const unknown = [...results.keys()].filter((index) => !results[index].record);
  await eachLimited(unknown, FILES_AT_ONCE, async (index, done) => {
    const file = files[index];
    try {
      results[index] = surveyed(
        file,
        await openRaster(file.location, { cacheFolder, cache, crs, siblings: file.siblings, signal }),
      );
    } catch (error) {
      signal?.throwIfAborted();
      results[index] = { file, fault: blameSource(nameOf(file.location), error) };
    }
    onProgress?.(done / unknown.length);
  });
  return results;
}

/** Builds the pyramids that members owe. One that fails is served as it is, if it can be, and named. */
export async function prepareMembers(
  members: readonly Surveyed[],
  { signal, onProgress }: BackgroundOptions,
): Promise<Surveyed[]> {
  const total = members.filter(({ owing }) => owing).length;
  const results = [...members];
  let done = 0;
  for (const [index, { file, owing }] of members.entries()) {
    if (!owing?.prepare) continue;
    try {
      results[index] = surveyed(
        file,
        await owing.prepare({ signal, onProgress: (fraction) => onProgress?.((done + fraction) / total) }),
      );
    } catch (error) {
      signal?.throwIfAborted();
      const asItIs = surveyed(file, { ...owing, image: owing.image ?? owing.slowImage, prepare: undefined });
      results[index] = { ...asItIs, fault: blameSource(nameOf(file.location), error) };
    }
    done++;
  }
  return results;
}

import { type Command, InvalidArgumentError as FlagError } from 'commander';
import {
  checkReaderOptions,
  DEFAULT_MAX_LINE_LENGTH,
  type PointReaderOptions,
} from '../points/reader-options.js';

export interface ReaderFlags extends Omit<PointReaderOptions, 'columns' | 'count'> {
  readonly columns?: string;
  readonly readCount?: number;
}

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new FlagError('It must be a whole number.');
}

/** Adds the flags that say how point files are read. */
export function addReaderFlags(command: Command): Command {
  return command
    .option('--columns <letters>', 'what the columns of point text are, such as xyzi; s skips one')
    .option('--header <line>', 'a header for point text, such as X,Y,Z; every line is then data')
    .option('--separator <character>', 'what separates the fields of point text, such as ; or tab')
    .option('--skip <lines>', 'lines to ignore at the start of point text', wholeNumber)
    .option('--read-count <points>', 'the most points to read from a file', wholeNumber)
    .option('--decimal <mark>', 'the decimal mark of point text: . or ,')
    .option('--encoding <label>', 'the encoding of point text, such as windows-1250')
    .option(
      '--max-line-length <bytes>',
      `the longest line of point text (default: ${DEFAULT_MAX_LINE_LENGTH})`,
      wholeNumber,
    );
}

/** The reader options that were given. The others are absent, so the result can be spread over defaults. */
export function readerOptionsFrom(flags: ReaderFlags): PointReaderOptions {
  const { columns, header, separator, skip, readCount: count, decimal, encoding, maxLineLength } = flags;
  const all = { columns, header, separator, skip, count, decimal, encoding, maxLineLength };
  const options = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  checkReaderOptions(options);
  return options;
}

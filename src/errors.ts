/** The base of every error that magtile raises on purpose. Its message is fit to show to a client. */
export class MagtileError extends Error {
  override readonly name: string = this.constructor.name;
}

/** An argument, parameter or setting is not acceptable. */
export class InvalidArgumentError extends MagtileError {}

/** A request is well formed, but larger than a stated limit. */
export class LimitError extends InvalidArgumentError {}

/** A layer, tile or route does not exist. */
export class NotFoundError extends MagtileError {}

/** A source is missing, damaged, or of a kind that cannot be read. */
export class SourceError extends MagtileError {}

/** A source is no longer the one that was opened. Opening it again helps. */
export class SourceChangedError extends SourceError {}

/** The server of a remote source failed. */
export class RemoteError extends MagtileError {}

/** The work cannot be done now, but may be later. */
export class UnavailableError extends MagtileError {}

/** The cause of a failure in words, without the paths that system errors carry. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return 'syscall' in error ? error.message.replace(/, \w+( ['"].*)?$/s, '') : error.message;
}

/** Passes on magtile's own errors and aborts, and blames the named source for any other. */
export function blameSource(name: string, error: unknown): Error {
  if (error instanceof MagtileError || (error instanceof Error && error.name === 'AbortError')) return error;
  return new SourceError(`${name}: ${describeError(error)}`, { cause: error });
}

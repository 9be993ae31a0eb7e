import { SourceError } from '../errors.js';

/** A decoder's complaint, as a clause. The reader that knows the file and the place makes it a sentence. */
export class DecodeError extends SourceError {}

import { formatPath } from '../api/validate.js';
import { FormatError } from '../formats/errors.js';

/** Keys and list indexes below `spec`. */
export type Path = readonly (string | number)[];

/** A template that cannot be expanded as it is written. */
export class TemplateError extends Error {
  override readonly name: string = 'TemplateError';

  /** @param detail The cause and what to do, without the field. */
  constructor(
    readonly path: Path,
    readonly detail: string,
  ) {
    super(`${formatPath(['spec', ...path])}: ${detail}`);
  }
}

/** Something that the template needs is not there, or not yet. */
export class MissingSource extends TemplateError {
  override readonly name = 'MissingSource';

  constructor(
    path: Path,
    readonly what: string,
  ) {
    super(path, `${what} was not found. Create it, or correct the name`);
  }
}

/** Runs a reader of files, and blames the field that named the file. */
export async function reading<T>(path: Path, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof FormatError ? new TemplateError(path, error.message.replace(/\.$/, '')) : error;
  }
}

/** To its old set, a row that moves or is renamed is a row that was removed. */
export const SPLIT_SET = 'Split the set, after setting deletionPolicy: Retain so that rows which move stay in Octopus';
export const RENAMING_REMOVES = 'A resource whose name changes is removed, and follows its deletionPolicy';

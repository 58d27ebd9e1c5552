/** What the merging of fields and the merging of lists share. */
import type { z } from 'zod';
import type { KeyRef } from '../../api/fields.js';
import type { Path } from '../../formats/yaml.js';
import type { Doc } from '../../octopus/index.js';
import type { Origins } from './origins.js';
import type { OwnEdits } from './own-edits.js';
import type { Secrets } from './secrets.js';
import type { Resolve } from './spelling.js';
import type { Views } from './views.js';

export interface SpecPath {
  /** As drift prints it. */
  path: string;
  /** In the schema. Any number stands for an entry of a list. */
  keys: Path;
}

/** A new text for a key of a ConfigMap. */
export interface SourceEdit {
  ref: KeyRef;
  text: string;
  path: string;
  /** Flux filled in some of its old text. */
  hasPlaceholders: boolean;
}

/** What is known of a resource, besides its views. */
export interface MergeFacts {
  schema: z.ZodType;
  declared: Doc;
  ignore: string[];
  ownEdits: OwnEdits;
  /** Its document has placeholders that Octopus does not hold as they are, so Flux must go on filling them in. */
  needsFlux: boolean;
  includePasswords: boolean;
  /** The paths of the entries that people added, and that applying leaves alone. */
  extras: Set<string>;
  hasExtrasBelow: (path: string) => boolean;
  /** Whether applying would change anything there, all that is ignored aside. */
  differsWithin: (path: string) => boolean;
  origins: Origins;
  secrets: Secrets;
  /** Ids in Octopus that have no name. */
  dangling: string[];
  /** Whether a declared name was renamed or deleted in Octopus. */
  isMissing: (name: string) => boolean;
  /** The same, where the engine put its whole field off, so that the views show no difference. */
  isStale: (text: string) => boolean;
  /** Whether an entry in Octopus was made by applying this resource, and not by a person. */
  wasApplied: (entry: Doc) => boolean;
  configMapText: (ref: KeyRef) => string | undefined;
  resolve: Resolve;
}

export interface Merging {
  readonly facts: MergeFacts;
  readonly changed: Set<string>;
  readonly notes: Set<string>;
  /** Of entries, by their paths. */
  readonly renames: [from: string, to: string][];
  value(declared: unknown, views: Views, place: SpecPath): Promise<unknown>;
  ignores(path: string): boolean;
  /** Whether the schema has such a field. */
  takes(keys: Path): boolean;
  /** Whether a value may be written. Records the change, or why not. */
  admits(value: unknown, declared: unknown, place: SpecPath): boolean;
  leave(path: string, cause: string, isSecret?: boolean): void;
}

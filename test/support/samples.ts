/** Samples drive the contract suite. Each file in samples/ exports `samples`, and is found by being there. */
import { readdirSync } from 'node:fs';
import type { ProfileName, Quirks } from '../simulator/index.js';
import type { workbench } from './workbench.js';

export type Bench = Awaited<ReturnType<typeof workbench>>;

/** What Octopus must hold: part of the main document with its secrets revealed, or a function that asserts it. */
export type Holds = object | ((doc: any, bench: Bench) => void);

export interface Change {
  /** Replaces these top-level fields of the first spec. It must not rename the object. */
  spec: object;
  holds: Holds;
}

export interface Sample {
  kind: string;
  /** Tells several samples of one kind apart. */
  title?: string;
  /** The server that it needs, where the default one is too old. */
  profile?: ProfileName;
  /** Manifests to apply first. No outcome may show a value of a Secret among them. */
  given?: object[];
  /** Makes, as a person, what no manifest can. Runs before `given`. */
  arrange?(bench: Bench): unknown;
  /** Gives the object's name, if it has one: the resource's own name varies. */
  spec: any;
  holds: Holds;
  /** Changes a value that `spec` declares. Entries of lists that keep their names must keep their ids. */
  updated: Change;
  /** Empties a field that `spec` fills. */
  cleared: Change;
  /** A person's change to a declared value, and the path at which drift shows it. */
  outside: {
    path: string;
    edit(doc: any, bench: Bench): unknown;
    /** The document to edit, when it is not the main one. */
    route?(main: any, bench: Bench): string;
  };
  /** The fields that put this into a free text, where none is at the top of the spec. Undefined if it has none. */
  withText?(text: string): object | undefined;
  /** Octopus makes the object by itself, so it needs no `adopt` and cannot be deleted. */
  implicit?: boolean;
  /** On such a server nothing shows who wrote its secrets, so without status they are not replaced. */
  anonymousOn?(quirks: Partial<Quirks>): boolean;
  /** What differs on an older server, besides that the fields which it lacks are dropped. */
  on?: Partial<Record<ProfileName, Partial<Sample>>>;
  /** Octopus has no way to delete it, and it has no id there: this is its route. */
  single?: string;
  /** How a person deletes it, when one DELETE will not do. */
  remove?(route: string, bench: Bench): unknown;
}

/** @param newer Also those that the default server is too old for. */
export async function loadSamples({ newer = false } = {}): Promise<Sample[]> {
  const folder = new URL('samples/', import.meta.url);
  const files = readdirSync(folder).sort();
  const modules = await Promise.all(files.map((file) => import(new URL(file, folder).href)));
  return modules.flatMap(({ samples }) => samples).filter(({ profile }) => newer || !profile);
}

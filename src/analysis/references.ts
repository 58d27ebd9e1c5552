/**
 * Which fields refer to an object. The kinds know that already, as they turn names into ids. So each text that spells the
 * name is marked, the spec is written for a space that holds nothing, and the marks that are looked up are the references.
 */
import type { CommonSpec } from '../api/common.js';
import { NO_SOURCES, Problem, type Context } from '../engine/index.js';
import { openContext } from '../engine/context.js';
import { kindOf } from '../kinds/registry.js';
import type { Collection, Entry, Space } from '../octopus/index.js';
import { holdsText, mapTexts, referencesIn, textsIn } from '../references/index.js';
import type { Span } from './language/syntax.js';
import { nameOf, type Text, type Resource } from './resource.js';

/** The span is that of the name within the text. */
export interface ObjectUse extends Text, Span {
  /** A `parameter` is a value whose type only its template tells, so it may be plain text. */
  as: 'field' | 'reference' | 'parameter';
  /** The one that a reference names, for a part of a project. */
  project?: string;
}

const giving = (value?: unknown) => () => Promise.resolve(value);
const itself = (): Space => EMPTY_SPACE;

const EMPTY = {
  ...{ id: 'Spaces-1', entries: giving([]), list: giving([]), path: () => [], sibling: itself, then: undefined },
  server: {
    space: itself,
    http: { info: giving({ version: '9999.1' }) },
    permissions: { lack: giving({ missing: [], limited: [] }) },
  },
};

/** A space of the newest server, whose user may see all. Any other read of it finds nothing. */
const EMPTY_SPACE = new Proxy(EMPTY, {
  get: (known, member) => (member in known ? known[member as keyof typeof EMPTY] : giving()),
}) as unknown as Space;

const PROJECT: Entry = { Id: 'Projects-1', Name: '', Owner: undefined };
const MARK = /\u2063(\d+)\u2063/g;

/** Where a text is the name, or has it as an item: of a list with commas, or of a path such as `Set/Tag`. */
function spansIn(text: string, names: string[]): Span[] {
  const spans: Span[] = [];
  for (const name of text.length < 5000 ? new Set(names) : []) {
    for (let start = text.indexOf(name); start >= 0; start = text.indexOf(name, start + 1)) {
      const end = start + name.length;
      if (/(?:^|, *|\/)$/.test(text.slice(0, start)) && /^(?:$| *,|\/)/.test(text.slice(end)))
        spans.push({ start, end });
    }
  }
  return spans.sort((a, b) => a.start - b.start);
}

/** An empty space lacks much, such as a default lifecycle. What was looked up before a refusal still counts. */
async function unlessRefused<T>(task: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await task();
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

/** The texts that the resource's kind looks up in a collection. */
async function lookUps(resource: Resource, spec: CommonSpec, collection: Collection): Promise<string[]> {
  const adapter = kindOf(resource.manifest.kind)?.adapter(spec);
  const declared = { namespace: resource.namespace, name: resource.manifest.metadata.name, spec };
  const project = spec.projectRef && PROJECT;
  const subject = {
    space: EMPTY_SPACE,
    resource: declared,
    name: nameOf(resource),
    sources: NO_SOURCES,
    project,
    readOnly: true,
  };
  const context: Context = openContext(subject).context;
  const asked: string[] = [];
  const { names } = context;
  names.inSpace = () => names;
  names.find = (among, name) => {
    if (among === collection) asked.push(name);
    // Nothing is looked up within a space that is missing.
    return Promise.resolve(among === 'spaces' ? { ...PROJECT, Id: EMPTY.id } : undefined);
  };
  names.tag = (tag) => {
    if (collection === 'tagsets') asked.push(tag);
    return Promise.resolve(tag);
  };
  const prepared = (await unlessRefused(() => adapter?.prepare?.(spec, context))) ?? spec;
  const blank = await unlessRefused(() => adapter?.blank?.(prepared, context));
  await unlessRefused(() => adapter?.mapping.write(prepared, { ...blank }, context));
  return asked;
}

async function fieldUses(resource: Resource, collection: Collection, names: string[]): Promise<ObjectUse[]> {
  const candidates: ObjectUse[] = [];
  const marked = await mapTexts(resource.manifest.spec as CommonSpec, {
    wanted: (text) => spansIn(text, names).length > 0,
    change(text, path) {
      const mark = (marked: string, span: Span) => {
        const number = candidates.push({ resource, path: ['spec', ...path], text, ...span, as: 'field' }) - 1;
        return `${marked.slice(0, span.end)}\u2063${number}\u2063${marked.slice(span.end)}`;
      };
      return Promise.resolve(spansIn(text, names).reduceRight(mark, text));
    },
  });
  if (candidates.length === 0) return [];
  const found = new Set<ObjectUse | undefined>();
  for (const asked of await lookUps(resource, marked, collection)) {
    // Of `Set/Tag` it is the set that is named, and of `global/Team` the team.
    const whole =
      collection === 'tagsets'
        ? asked.replace(/\/.*/s, '')
        : collection === 'teams'
          ? asked.replace(/^global\//, '')
          : asked;
    if (names.includes(whole.replace(MARK, '')))
      for (const [, number] of whole.matchAll(MARK)) found.add(candidates[Number(number)]);
  }
  const isTyped = ['accounts', 'certificates', 'workerpools', 'feeds'].includes(collection);
  const isParameter = ({ path, text, start, end }: ObjectUse) =>
    isTyped &&
    end - start === text.length &&
    (path.at(-2) === 'parameters' || /^(project|common)Variables,\d+,value$/.test(path.slice(1).join()));
  return candidates.flatMap((use) =>
    found.has(use) ? use : isParameter(use) ? { ...use, as: 'parameter' as const } : [],
  );
}

/** @param names The name of the object, and its slug. */
export async function usesOfObject(
  resources: Resource[],
  collection: Collection,
  names: string[],
): Promise<ObjectUse[]> {
  const uses: ObjectUse[] = [];
  for (const resource of resources) {
    const { kind, spec } = resource.manifest;
    if (
      !kindOf(kind) ||
      !holdsText(spec, (text) => text.includes('$(octopus.') || names.some((name) => text.includes(name)))
    )
      continue;
    uses.push(...(await fieldUses(resource, collection, names)));
    for (const [path, text] of textsIn(spec, ['spec']))
      for (const { reference, start, end } of referencesIn(text))
        if ('collection' in reference && reference.collection === collection && names.includes(reference.name))
          uses.push({ resource, path, text, start, end, as: 'reference', project: reference.project });
  }
  return uses;
}

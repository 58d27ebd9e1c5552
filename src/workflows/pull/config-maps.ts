/** Changes a key of a ConfigMap where it is written: in a manifest, in a kustomization, or in a file of its own. */
import { dirname, join } from 'node:path';
import type { KeyRef } from '../../api/fields.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { own, wildcardMatch } from '../../engine/index.js';
import type { SourceDocument } from '../../formats/yaml-edit.js';
import type { Path } from '../../formats/yaml.js';
import { asDoc, asDocs, asTexts } from '../../octopus/index.js';
import { splitAtEquals } from '../../manifests/kustomization.js';
import { keyRefs } from '../../manifests/relations.js';
import { keyOf, type Loaded, type LoadedSource, type Managed, type ManifestSet } from '../../manifests/set.js';
import { valueAt } from '../../manifests/schema.js';
import { textsIn } from '../../references/index.js';
import { NO_SUBSTITUTION } from '../export/substitution.js';
import { listed } from '../../text/words.js';
import type { SourceEdit } from './merging.js';
import { FLUX_WOULD_REWRITE, hasOtherPlaceholder, isOpenToFlux, placeholdersIn } from './placeholders.js';
import type { Draft, Workspace } from './workspace.js';

/** Where a key's text is. Without a document, it is the whole file. */
interface Home {
  draft: Draft;
  document?: SourceDocument;
  path?: Path;
  encode: (text: string) => string;
}

const MARK = '\uFEFF';
const asItIs = (text: string) => text;
const idOf = ({ draft, document, path }: Home) => JSON.stringify([draft.name, document?.line, document?.column, path]);

const refsIn = (spec: unknown) => [...keyRefs(spec, [])].filter(({ kind }) => kind === 'ConfigMap');
const isStepGroup = ({ kind }: Loaded['manifest']) => kind.endsWith('OctopusStepGroup');
/** A template's parameter may stand for anything. */
const mayMean = (written: string, name: string) => wildcardMatch(written.replace(/\$\([^)]*\)/g, '*'), name);

export class ConfigMaps {
  readonly #byKey: Map<string, LoadedSource>;

  constructor(
    private readonly set: ManifestSet,
    private readonly workspace: Workspace,
  ) {
    this.#byKey = new Map(set.sources.map((each) => [keyOf(each.kind, each.namespace, each.name), each]));
  }

  /** As the engine reads it, and so without a byte-order mark. */
  text(namespace: string, { name, key }: KeyRef): string | undefined {
    const bytes = this.set.source('ConfigMap', namespace, name)?.get(key);
    return bytes && new TextDecoder().decode(bytes);
  }

  /** Makes the edits that all the users of a text agree on. Gives for each edit its file, or why it was not made. */
  edit(edits: Map<SourceEdit, Managed>): Map<SourceEdit, Draft | string> {
    const outcomes = new Map<SourceEdit, Draft | string>();
    const wishes = new Map<string, { home: Home; edits: SourceEdit[]; namespace: string }>();
    for (const [edit, { namespace }] of edits) {
      const home = this.#homeOf(namespace, edit.ref);
      if (!home?.draft.real) outcomes.set(edit, 'which is in no file that can be written');
      else if (!wishes.get(idOf(home))?.edits.push(edit)) wishes.set(idOf(home), { home, edits: [edit], namespace });
    }
    const users = wishes.size > 0 ? this.#users() : new Map<string, string[]>();
    for (const [id, { home, edits: all, namespace }] of wishes) {
      const [{ ref, text }] = all as [SourceEdit];
      const sharing = users.get(id) ?? [];
      const isAgreed = all.length >= sharing.length && all.every((other) => other.text === text);
      const old = Buffer.from(this.set.source('ConfigMap', namespace, ref.name)!.get(ref.key)!).toString();
      const outcome = isAgreed
        ? (this.#shield(namespace, all[0]!, old) ?? this.#write(home, old.startsWith(MARK) ? MARK + text : text))
        : `which ${sharing.length} places use (in ${listed([...new Set(sharing)])}). Change it for all of them, or give this one a key of its own`;
      for (const edit of all) outcomes.set(edit, outcome);
    }
    return outcomes;
  }

  /** Keeps Flux from a new text that it would rewrite, or says why that cannot be done. */
  #shield(namespace: string, { ref, text, hasPlaceholders }: SourceEdit, old: string): string | undefined {
    const { annotations, data, locate } = this.#byKey.get(keyOf('ConfigMap', namespace, ref.name))!;
    const isTakenAsItIs = placeholdersIn(old).length > 0 && !hasPlaceholders;
    if (!isOpenToFlux(annotations) || !hasOtherPlaceholder(text, old) || isTakenAsItIs) return undefined;
    const texts = [...data.values()].map((bytes) => Buffer.from(bytes).toString());
    if (placeholdersIn(texts).length > 0) return `and ${FLUX_WOULD_REWRITE}`;

    const location = locate();
    const generator = location.line === undefined ? this.#generatorOf(location.file, ref.name) : undefined;
    const { draft, document } = generator ?? this.workspace.documentAt(location)!;
    const path = generator ? ['configMapGenerator', generator.index, 'options'] : ['metadata'];
    const holder = asDoc(valueAt(document.value, path));
    const shielded = { ...holder, annotations: { ...asDoc(holder.annotations), ...NO_SUBSTITUTION } };
    const spared = this.workspace.sourceOf(draft).set(document, path, shielded);
    return spared?.length === 0 ? undefined : 'which cannot be annotated to keep Flux from its new text';
  }

  #write({ draft, document, path = [], encode }: Home, text: string): Draft | string {
    if (!document) {
      if (/\p{Cs}/u.test(text)) return 'and a file cannot hold the new text';
      return Object.assign(draft, { bytes: Buffer.from(text), isPlain: true });
    }
    const spared = this.workspace.sourceOf(draft).set(document, path, encode(text));
    if (!spared) return 'whose layout cannot be edited safely. Make the change there';
    return spared[0] ? `which takes it from the anchor &${spared[0].anchor}. Make the change there` : draft;
  }

  /** For each text, the resource of each place that uses it. */
  #users(): Map<string, string[]> {
    const users = new Map<string, string[]>();
    for (const loaded of this.set.resources.filter(({ manifest }) => !isStepGroup(manifest))) {
      const { manifest, expanded, namespace } = loaded;
      // A table is gone from the expanded spec, and what a step group uses is only there.
      const inTables = refsIn(manifest.spec).filter(({ path }) => /^(variablesFrom|oclFrom)$/.test(String(path[0])));
      const refs =
        expanded && manifest.kind !== OctopusProjectSet.kind
          ? [...refsIn(expanded.spec), ...(expanded === manifest ? [] : inTables)]
          : this.#possibleRefs(loaded);
      for (const ref of refs) {
        const home = this.#homeOf(namespace, ref);
        const title = `${manifest.kind} ${manifest.metadata.name}`;
        if (home && !users.get(idOf(home))?.push(title)) users.set(idOf(home), [title]);
      }
    }
    return users;
  }

  /** For what could not be expanded, such as a suspended project set: each key that it or its step groups may mean. */
  #possibleRefs({ manifest, namespace }: Loaded): KeyRef[] {
    const groups = this.set.resources.filter(
      (each) => isStepGroup(each.manifest) && [namespace, ''].includes(each.namespace),
    );
    const specs = new Set([manifest.spec]);
    for (const spec of specs) {
      const used = [...textsIn(spec)].flatMap(([path, text]) =>
        path.at(-2) === 'stepGroup' && path.at(-1) === 'name' ? text : [],
      );
      for (const { manifest: group } of groups)
        if (used.some((name) => mayMean(name, group.metadata.name))) specs.add(group.spec);
    }
    const wholeMaps = [...textsIn([...specs])].flatMap(([path, name]) =>
      path.at(-2) === 'configMapRef' ? { name, key: '*' } : [],
    );
    return [...refsIn([...specs]), ...wholeMaps].flatMap((ref) =>
      this.set.sources
        .filter((each) => each.kind === 'ConfigMap' && each.namespace === namespace && mayMean(ref.name, each.name))
        .flatMap(({ name, data }) => [...data.keys()].flatMap((key) => (mayMean(ref.key, key) ? { name, key } : []))),
    );
  }

  #homeOf(namespace: string, { name, key }: KeyRef): Home | undefined {
    const location = this.#byKey.get(keyOf('ConfigMap', namespace, name))?.locate();
    // One that a kustomization generates has no line.
    if (location?.line === undefined) return this.#generated(location?.file, { name, key });
    const found = this.workspace.documentAt(location);
    if (!found) return undefined;
    return own(asDoc(asDoc(found.document.value).data), key) === undefined
      ? { ...found, path: ['binaryData', key], encode: (text) => Buffer.from(text).toString('base64') }
      : { ...found, path: ['data', key], encode: asItIs };
  }

  #generatorOf(file: string | undefined, name: string) {
    const draft = this.workspace.draftOf(file);
    const document = draft && this.workspace.sourceOf(draft).documents[0];
    const generators = asDocs(asDoc(document?.value).configMapGenerator);
    const index = generators.findIndex((generator) => generator.name === name);
    const isOnly = index >= 0 && generators.findLastIndex((generator) => generator.name === name) === index;
    return draft && document && isOnly ? { draft, document, index, generator: generators[index]! } : undefined;
  }

  #generated(file: string | undefined, { name, key }: KeyRef): Home | undefined {
    const found = this.#generatorOf(file, name);
    if (!found) return undefined;
    const { draft, document, index, generator } = found;
    const entries = (field: string) => asTexts(generator[field]).map(splitAtEquals);

    const literal = entries('literals').findLastIndex(([each]) => each === key);
    // Kustomize takes one pair of quotes off.
    const encode = (text: string) => `${key}=${/^(["']).*\1$/s.test(text) ? `"${text}"` : text}`;
    if (literal >= 0) return { draft, document, path: ['configMapGenerator', index, 'literals', literal], encode };
    const [, path] = entries('files').findLast(([each]) => each === key) ?? [];
    const script = path === undefined ? undefined : this.workspace.draftOf(join(dirname(file!), path));
    return script && { draft: script, encode: asItIs };
  }
}

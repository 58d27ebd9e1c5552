/** Secrets, ConfigMaps and all else that decides the desired state besides the spec. */
import type { KeyRef, ValueSource } from '../api/fields.js';
import { Secret } from '../octopus/index.js';
import type { Field, Wait } from './findings.js';
import { inputKey, KEPT } from './view.js';

export type SourceData = ReadonlyMap<string, Uint8Array>;
type SourceKind = 'Secret' | 'ConfigMap';

/** The rest of a resource's own namespace. */
export interface Sources {
  secret(name: string): Promise<SourceData | undefined>;
  configMap(name: string): Promise<SourceData | undefined>;
  /** The spec of another resource of ours, such as a step group. */
  resource(kind: string, name: string): Promise<unknown>;
  /**
   * Our resources of a kind, as they are written. It watches nothing, so read those that matter with `resource`.
   * `isEdited` means that no pass has seen this spec yet.
   */
  list?(kind: string): { name: string; spec: unknown; isEdited?: boolean }[];
  /** A file beside the manifest. Only the command line has these. */
  file?(path: string): Promise<Uint8Array | undefined>;
  /** Told before a source is copied into a document. It throws to refuse, or to end the pass for lack of room. */
  reserve?(copy: { where: string; source: string; bytes: number; hasOwnLimit?: boolean }): void;
}

const none = () => Promise.resolve(undefined);

/** For work on an object that has no manifest behind it. */
export const NO_SOURCES: Sources = { secret: none, configMap: none, resource: none };

/** What one attempt has read from its sources. */
export class Inputs {
  /** Each source is read once, so that a write is verified, and recorded, against the values that it sent. */
  readonly fetched = new Map<string, SourceData | undefined>();
  readonly values = new Map<string, Uint8Array | string>();
  /** Every form in which a secret was read or may be sent, so that none is repeated in a message. */
  readonly secrets: Secret[] = [];
  /** An input from Octopus, such as a template's version, changed while the attempt was under way. */
  moved = false;
}

/** Nothing but spaces and line ends, which is what `echo $UNSET` gives. */
const isBlank = (bytes: Uint8Array) => bytes.every((byte) => [9, 10, 13, 32].includes(byte));

/** An adapter's way to its sources. What is missing is waited for, and reads as empty meanwhile. */
export class SourceReader {
  constructor(
    /** For a reader that waits for what is missing by itself. */
    readonly direct: Sources,
    private readonly inputs: Inputs,
    private readonly caller: { field: Field; wait: Wait; resolve: (text: string) => Promise<string> },
  ) {}

  /** Makes a value count as an input: when it changes, the resource is applied again under any drift policy. */
  track(key: string, value: Uint8Array | string): void {
    const before = this.tracked(key);
    this.inputs.moved ||= typeof before === 'string' && before !== value;
    this.inputs.values.set(key, value);
  }

  tracked(key: string): Uint8Array | string | undefined {
    return this.inputs.values.get(key);
  }

  /** Keeps a secret out of every message. */
  hide(secret: Secret): Secret {
    this.inputs.secrets.push(secret);
    return secret;
  }

  /** All the keys of a Secret or ConfigMap. */
  async data(kind: SourceKind, name: string): Promise<SourceData | undefined> {
    const { fetched } = this.inputs;
    const what = `${kind} "${name}"`;
    if (!fetched.has(what)) fetched.set(what, await this.direct[kind === 'Secret' ? 'secret' : 'configMap'](name));
    if (!fetched.get(what)) this.caller.wait.for(what);
    return fetched.get(what);
  }

  /** One key, which becomes an input. An empty one is waited for: a failed sync leaves one, and it would blank a value. */
  async bytes(kind: SourceKind, { name, key }: KeyRef, mayBeEmpty = false): Promise<Uint8Array | undefined> {
    const data = await this.data(kind, name);
    const bytes = data?.get(key);
    const source = `key "${key}" of ${kind} "${name}"`;
    if (data && !bytes) this.caller.wait.for(source);
    if (bytes && isBlank(bytes) && !mayBeEmpty)
      return void this.caller.wait.for(`a value for key "${key}" of the ${kind} "${name}", which is empty`);
    this.direct.reserve?.({ where: this.caller.field.where, source, bytes: bytes?.length ?? 0 });
    if (bytes) this.track(inputKey(kind, { name, key }), bytes);
    return bytes;
  }

  /** With ids for the references in it. */
  async text(ref: KeyRef): Promise<string> {
    return this.caller.resolve(await this.#decode('ConfigMap', ref));
  }

  async secret(secretKeyRef: KeyRef, mayBeEmpty = false): Promise<Secret> {
    return this.hide(new Secret(await this.#decode('Secret', secretKeyRef, mayBeEmpty), { secretKeyRef }));
  }

  /** A secret that Octopus takes as an uploaded file, and so in base64. */
  async secretFile(secretKeyRef: KeyRef): Promise<Secret> {
    const bytes = Buffer.from((await this.bytes('Secret', secretKeyRef)) ?? []);
    this.hide(new Secret(bytes.toString(), undefined));
    return this.hide(new Secret(bytes.toString('base64'), { secretKeyRef }));
  }

  /** Plain text, a secret, or KEPT for a secret that stays as it is in Octopus. */
  async value(source: ValueSource): Promise<string | Secret | typeof KEPT> {
    if (source.secretKeyRef) return this.secret(source.secretKeyRef);
    return source.configMapKeyRef ? this.text(source.configMapKeyRef) : KEPT;
  }

  async #decode(kind: SourceKind, ref: KeyRef, mayBeEmpty = false): Promise<string> {
    const bytes = await this.bytes(kind, ref, mayBeEmpty);
    try {
      return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    } catch {
      throw this.caller.field.invalid(`key "${ref.key}" of ${kind} "${ref.name}" is not UTF-8 text; save it as UTF-8`);
    }
  }
}

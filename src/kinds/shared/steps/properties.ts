/** The property bag of an action or a step template. */
import type { ValueSource } from '../../../api/fields.js';
import { ID_PROPERTIES, PROPERTY } from '../../../api/step-rules.js';
import type { Script } from '../../../api/steps.js';
import { byText, isExpression, own, type Context } from '../../../engine/index.js';
import { asDoc, asText, idOf, Secret, type Doc } from '../../../octopus/index.js';
import * as codec from '../codecs.js';

const SCRIPT = { source: PROPERTY.scriptSource, syntax: PROPERTY.scriptSyntax, body: PROPERTY.scriptBody };
const SYNTAXES: string[] = ['PowerShell', 'Bash', 'CSharp', 'FSharp', 'Python'] satisfies Script['syntax'][];

/** Octopus sets this one by itself. */
export const BUNDLED_TOOLING = 'OctopusUseBundledTooling';

export const splitList = (text: string) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

/** Turns names into ids, or ids into names, in the value of one property. */
export type Translate = (key: string, value: string, direction: 'id' | 'name', context: Context) => Promise<string>;

export const translateProperty: Translate = async (key, value, direction, { names }) => {
  const collection = ID_PROPERTIES.get(key);
  if (!collection) return value;
  if (collection !== 'teams') return names[direction](collection, value);
  const teams: string[] = [];
  for (const team of splitList(value)) {
    const translated = await names[direction](collection, team);
    // A name with a comma in it would read back as two.
    teams.push(translated.includes(',') ? team : translated);
  }
  return (direction === 'name' && !isExpression(value) ? teams.sort(byText) : teams).join(',');
};

export interface Values {
  plain?: Record<string, string>;
  from?: Record<string, ValueSource>;
}

/** Builds a bag afresh. What the spec leaves out goes, but for secrets that people set and what Octopus fills in. */
export class BagWriter {
  readonly #values = new Map<string, unknown>();
  readonly #held: Doc;

  constructor(
    private readonly doc: Doc,
    private readonly context: Context,
  ) {
    this.#held = asDoc(doc.Properties);
  }

  has(key: string): boolean {
    return this.#values.has(key);
  }

  held(key: string): unknown {
    return own(this.#held, key);
  }

  set(key: string, value: string): void {
    this.#values.set(key, codec.keepSpelling(value, this.held(key)));
  }

  /** Sets a value that the spec did not ask for, unless a person has put a secret there. */
  setDefault(key: string, value: string): void {
    if (!this.#isKeptSecret(key)) this.set(key, value);
  }

  /** @param field The name of the spec's plain field; its twin ends in `From`. */
  async add(field: string, { plain = {}, from = {} }: Values, translate?: Translate): Promise<void> {
    const { context } = this;
    const setText = async (key: string, value: string) =>
      this.set(key, (await translate?.(key, value, 'id', context)) ?? value);
    for (const [key, value] of Object.entries(plain)) {
      await context.field.at(field, () => context.field.at(`[${key}]`, () => setText(key, value)));
    }
    for (const [key, source] of Object.entries(from)) {
      await context.field.at(`${field}From`, () =>
        context.field.at(`[${key}]`, async () => {
          if (own(plain, key) !== undefined) throw context.field.invalid(`is also in ${field}; keep one of the two`);
          const value = await context.sources.value(source);
          if (typeof value === 'string') return setText(key, value);
          if (!(value instanceof Secret)) return this.#keepSecret(key);
          this.#values.set(key, codec.sensitive(value));
          context.notes.keep(this.#note(key));
        }),
      );
    }
  }

  finish(): void {
    for (const [key, value] of Object.entries(this.#held)) {
      if (!this.has(key) && (key === BUNDLED_TOOLING || this.#isKeptSecret(key))) this.#values.set(key, value);
    }
    // In the order that Octopus has them, or it may take the same properties for a new version.
    const keys = new Set([...Object.keys(this.#held).filter((key) => this.has(key)), ...this.#values.keys()]);
    this.doc.Properties = Object.fromEntries([...keys].map((key) => [key, this.#values.get(key)]));
  }

  #keepSecret(key: string): void {
    const held = this.held(key);
    // Whatever a person put there stays, even if they did not mark it as sensitive.
    if (held) this.#values.set(key, held);
    this.context.report.kept(!!codec.sourceOf(held) || !!asText(held));
  }

  #isKeptSecret(key: string): boolean {
    return !!codec.sourceOf(this.held(key)) && !this.context.notes.earlier.has(this.#note(key));
  }

  #note(key: string): string {
    return `property ${idOf(this.doc) || 'new'} ${key}`;
  }
}

/** Takes a bag apart: each field of a view takes its own properties, and `properties` gets the rest. */
export class BagReader {
  readonly #values: Map<string, unknown>;

  constructor(
    doc: Doc,
    private readonly context: Context,
  ) {
    this.#values = new Map(Object.entries(asDoc(doc.Properties)).filter(([, value]) => value != null));
  }

  keys(): string[] {
    return [...this.#values.keys()];
  }

  /** Undefined when it is absent, or a secret. */
  peek(key: string): string | undefined {
    const value = this.#values.get(key);
    return typeof value === 'string' ? value : undefined;
  }

  take(key: string): string | undefined {
    const value = this.peek(key);
    if (value !== undefined) this.#values.delete(key);
    return value;
  }

  /** Drops a property that only says what is known anyway. */
  dropIf(key: string, ...implied: string[]): void {
    const value = this.peek(key);
    if (value !== undefined && implied.some((text) => codec.keepSpelling(text, value) === value))
      this.#values.delete(key);
  }

  script(): Script | undefined {
    const [source, syntax, body] = [this.peek(SCRIPT.source), this.peek(SCRIPT.syntax), this.peek(SCRIPT.body)];
    if (source !== 'Inline' || body === undefined || !SYNTAXES.includes(syntax ?? '')) return undefined;
    for (const key of Object.values(SCRIPT)) this.take(key);
    return { syntax: syntax as Script['syntax'], body };
  }

  async values(keys: string[], translate?: Translate): Promise<Values> {
    const plain: [string, string][] = [];
    const from: [string, ValueSource][] = [];
    for (const key of keys.filter((candidate) => this.#values.has(candidate))) {
      const value = this.#values.get(key);
      const source = codec.sourceOf(value);
      if (source) from.push([key, source]);
      else if (typeof value === 'string')
        plain.push([key, (await translate?.(key, value, 'name', this.context)) ?? asText(value)]);
      this.#values.delete(key);
    }
    return {
      plain: plain.length > 0 ? codec.sortedRecord(plain) : undefined,
      from: from.length > 0 ? codec.sortedRecord(from) : undefined,
    };
  }
}

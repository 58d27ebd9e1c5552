/** The fields of endpoints that need more than a plain codec. */
import { X509Certificate } from 'node:crypto';
import type { SecretSource } from '../../api/fields.js';
import { KEPT } from '../../engine/index.js';
import { asDoc, asText, isDoc, Secret, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { hideIfPlain } from '../shared/plain-secret.js';

/** One of the flat objects that a member of a document can be: Octopus's name for it, its fields, and its defaults. */
export type Variant<Value> = [type: string, codec: Codec<Value>, blank?: Doc];

/** The spec has a field for each variant. What we do not know of one stays while its type does. */
export function oneOf<Value extends object>(
  key: string,
  selector: string,
  table: { [Field in keyof Value]-?: Variant<NonNullable<Value[Field]>> },
): Codec<Value> {
  const variants = Object.entries<Variant<unknown>>(table);
  return {
    async write(value, doc, context, omitted) {
      for (const [field, [type, fields, blank]] of variants) {
        const declared = (value as Doc | undefined)?.[field];
        if (declared === undefined) continue;
        const held = asDoc(doc[key]);
        const member = (doc[key] =
          held[selector] === type ? { ...held } : { [selector]: type, ...structuredClone(blank) });
        await context.field.at(field, () => fields.write(declared, member, context, omitted));
      }
    },
    async read(doc, context) {
      const held = asDoc(doc[key]);
      const type = asText(held[selector]);
      const [field, variant] = variants.find(([, [each]]) => each === type) ?? [];
      if (!variant && context.terse && type && type !== 'None')
        context.report.warn(`Its ${key.toLowerCase()}, ${type}, cannot be declared in a manifest`);
      const value = await variant?.[1].read(held, context);
      return value === undefined ? undefined : ({ [field!]: value } as Value);
    },
  };
}

/** Like `codec.inside`, for a member that Octopus leaves null until something is in it. */
export const within = <Value>(key: string, inner: Codec<Value>): Codec<Value> => ({
  ...codec.inside(key, inner),
  read: (doc, context) => inner.read(asDoc(doc[key]), context),
});

/** Text with several spellings. Octopus's own stays, so that no spelling is drift. */
const spelt = (key: string, standard: (text: string) => string): Codec<string> => ({
  write(value = '', doc) {
    if (standard(value) !== standard(asText(doc[key]))) doc[key] = standard(value);
  },
  read: (doc, context) => codec.unlessEmpty(asText(doc[key]), context),
});

export const uri = spelt('Uri', (text) =>
  text.replace(/^(\w+:\/\/[^/]+)\/?/, (_, origin: string) => `${origin.toLowerCase()}/`),
);

/** openssl prints one with colons. */
export const thumbprint = spelt('Thumbprint', (text) => text.replace(/[:\s]/g, '').toUpperCase());

/** A thumbprint is no secret, so views show it as `thumbprint`, and it is compared like any other field. */
export const thumbprintFrom: Codec<{ secretRef: { name: string } }> = {
  async write(source, doc, context, omitted) {
    const { name } = source!.secretRef;
    const chain = await context.sources.bytes('Secret', { name, key: 'tls.crt' });
    if (!chain) return;
    if (chain.length === 0) return context.wait.for(`a certificate in Secret "${name}"`);
    let leaf: X509Certificate;
    try {
      leaf = new X509Certificate(chain);
    } catch {
      throw context.field.invalid(`tls.crt of Secret "${name}" is not a certificate. Put one there, in PEM`);
    }
    await thumbprint.write(leaf.fingerprint, doc, context, omitted);
  },
  read: () => undefined,
};

const modeFor = (doc: Doc) => (/^poll:/i.test(asText(doc.Uri)) ? 'Polling' : 'Listening');

/** It follows the address, which is written first. */
export const communicationMode: Codec<'Polling' | 'Listening'> = {
  always: true,
  write: (mode, doc) => void (doc.CommunicationMode = mode ?? modeFor(doc)),
  read: (doc, { terse }) =>
    terse && doc.CommunicationMode === modeFor(doc) ? undefined : (doc.CommunicationMode as 'Polling'),
};

const isTrue = (value: unknown) => value === true || /^true$/i.test(asText(value));

/** A flag that Octopus holds as text. */
export const flagAsText = (key: string): Codec<boolean> => ({
  write(value = false, doc) {
    if (value !== isTrue(doc[key])) doc[key] = value ? 'True' : 'False';
  },
  read: (doc, { terse }) => isTrue(doc[key]) || (terse ? undefined : false),
});

/** A secret that Octopus takes, and shows, as plain text. */
export const secretAsText = (key: string): Codec<SecretSource> => ({
  async write(source, doc, context, omitted) {
    if (isDoc(doc[key])) return codec.secret(key).write(source, doc, context, omitted);
    if (source?.secretKeyRef) doc[key] = await context.sources.secret(source.secretKeyRef);
    else if (!doc[key]) await codec.secret(key).write(source, doc, context, omitted);
  },
  read({ [key]: held }, context) {
    if (held instanceof Secret) return held.origin as SecretSource;
    hideIfPlain(held, context);
    return asText(held) ? KEPT : codec.sourceOf(held);
  },
});

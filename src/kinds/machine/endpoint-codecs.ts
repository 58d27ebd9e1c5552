/** The fields of endpoints that need more than a plain codec. */
import { X509Certificate } from 'node:crypto';
import type { SecretSource } from '../../api/fields.js';
import { asDoc, asText, isDoc, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { sourceOfPlain } from '../shared/plain-secret.js';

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
    else if (source) context.report.kept(!!doc[key]);
  },
  read: (doc, context) => sourceOfPlain(doc[key], context),
});

import { createPrivateKey, X509Certificate } from 'node:crypto';
import { OctopusCertificate, type CertificateSpec } from '../api/certificate.js';
import { diff, KEPT, kind, type Context, type Mapping } from '../engine/index.js';
import { asDoc, asText, idOf, OctopusError, Secret, type Doc } from '../octopus/index.js';
import { whole } from '../octopus/permissions/needs.js';
import { PFX_TIME_LIMIT_S, thumbprintOfFile } from './shared/certificate-file.js';
import * as codec from './shared/codecs.js';
import { inRestrictions } from './shared/needs.js';
import { blankRestrictions, restrictions } from './shared/restrictions.js';

type Source = NonNullable<CertificateSpec['certificateData']>;

interface Upload {
  thumbprint: string;
  file: Secret;
  password?: Secret;
}

/** The parser's own message is dropped: it could quote the key. */
function parsed<T>(parse: () => T, complaint: string, context: Context): T {
  try {
    return parse();
  } catch {
    throw context.field.invalid(complaint);
  }
}

/** The chain and the key as one PEM file. Undefined, and recorded as missing, until they are issued. */
async function bundleIn(name: string, context: Context): Promise<Upload | undefined> {
  if (!(await context.sources.data('Secret', name))) return undefined;
  const chain = Buffer.from((await context.sources.bytes('Secret', { name, key: 'tls.crt' })) ?? []).toString();
  const key = (await context.sources.secret({ name, key: 'tls.key' })).reveal();
  if (!chain || !key) return undefined;

  const of = `of Secret "${name}"`;
  const leaf = parsed(() => new X509Certificate(chain), `tls.crt ${of} is not a PEM certificate`, context);
  const privateKey = parsed(() => createPrivateKey(key), `tls.key ${of} is not an unencrypted PEM key`, context);
  if (!leaf.checkPrivateKey(privateKey))
    throw context.field.invalid(`tls.key ${of} does not belong to the first certificate in its tls.crt`);
  const file = new Secret(Buffer.from(`${chain.trim()}\n${key.trim()}\n`).toString('base64'), { secretRef: { name } });
  context.sources.hide(file);
  return { thumbprint: leaf.fingerprint.replaceAll(':', ''), file };
}

/** Undefined, and recorded as missing, until the file and its password are there. */
async function fileIn(source: NonNullable<Source['file']>, context: Context): Promise<Upload | undefined> {
  const { secretKeyRef, passwordSecretKeyRef } = source;
  const file = await context.sources.secretFile(secretKeyRef);
  const password = passwordSecretKeyRef && (await context.sources.secret(passwordSecretKeyRef, true));
  const what = `key "${secretKeyRef.key}" of Secret "${secretKeyRef.name}"`;
  if (!file.reveal()) return undefined;
  if (passwordSecretKeyRef && !(await context.sources.bytes('Secret', passwordSecretKeyRef, true))) return undefined;
  const thumbprint = await thumbprintOfFile(file.reveal(), password?.reveal());
  if (thumbprint) return { thumbprint, file, password };
  throw context.field.invalid(
    `${what} is not a PEM or DER certificate, nor a PFX file with a key that opens with the password within ${PFX_TIME_LIMIT_S} seconds. Give the file as it is on disk, and check passwordSecretKeyRef`,
  );
}

const uploadFrom = ({ secretRef, file }: Source, context: Context) =>
  secretRef ? bundleIn(secretRef.name, context) : file && fileIn(file, context);

const thumbprintOf = (doc: Doc) => asText(doc.Thumbprint).toUpperCase();

/** The thumbprint stands for the certificate in views, so the key is sent only when that differs. */
const content: Mapping<CertificateSpec> = {
  async write({ certificateData = {}, thumbprint }, doc, context) {
    if (doc.Archived && context.resource.spec.driftPolicy === 'Report')
      context.report.warn('It is archived in Octopus');
    const pinned = thumbprint?.toUpperCase();
    if (pinned === thumbprintOf(doc)) return;
    const bundle = await context.field.at('certificateData', () => uploadFrom(certificateData, context));
    if (pinned && pinned !== bundle?.thumbprint) {
      await context.field.at('thumbprint', () =>
        context.wait.for(`certificate ${pinned} in the Secret of certificateData`),
      );
    } else if (bundle && bundle.thumbprint !== thumbprintOf(doc)) {
      Object.assign(doc, { Thumbprint: bundle.thumbprint, CertificateData: codec.sensitive(bundle.file) });
      if (bundle.password) doc.Password = codec.sensitive(bundle.password);
    }
  },
  read: (doc, { terse }) => (terse ? { certificateData: KEPT } : { thumbprint: thumbprintOf(doc) }),
};

const settings = codec.fields<CertificateSpec>({
  name: codec.objectName,
  notes: codec.description('Notes'),
  ...restrictions,
});

/** These routes answer with the old certificate, or with nothing. */
async function act(action: 'replace' | 'unarchive', id: string, { space }: Context, body?: Doc): Promise<Doc> {
  await space.request('POST', space.path('certificates', id, action), { body, id });
  const doc = await space.read('certificates', id);
  if (!doc) throw new OctopusError('transient', `Octopus does not show certificate ${id} any more`);
  return doc;
}

export const certificate = kind(OctopusCertificate, {
  collection: 'certificates',
  route: { noun: 'certificate', prefix: 'Certificates' },
  ownership: { by: 'marker', field: 'Notes' },
  permissions: {
    observe: ['CertificateView'],
    // Whether every server refuses a second certificate of one name is not known, so none may be hidden.
    create: ['CertificateCreate', ...whole('CertificateView')],
    change: ['CertificateEdit'],
    delete: ['CertificateDelete'],
    extras: inRestrictions,
  },
  mapping: codec.combine(settings, content),
  page: (doc) => `library/certificates/${idOf(doc)}`,
  blank: blankRestrictions,
  guards: {
    create(_desired, { field, resource }) {
      const { secretRef, file } = (resource.spec as CertificateSpec).certificateData ?? {};
      if (!secretRef && !file)
        throw field.invalid('a new certificate needs certificateData.secretRef or certificateData.file');
    },
  },
  requests: {
    async update({ desired, actual }, context) {
      const { CertificateData, Password, Thumbprint } = actual;
      const renewed = thumbprintOf(desired) !== thumbprintOf(actual);
      let saved = renewed && actual.Archived ? await act('unarchive', idOf(actual), context) : actual;
      // Restrictions go first, so that a new key is never open to more than it should be.
      if (diff(await settings.read(desired, context), await settings.read(actual, context)).length > 0)
        saved = await context.space.update('certificates', {
          ...desired,
          CertificateData,
          Password,
          Thumbprint,
          Archived: saved.Archived,
        });
      if (!renewed) return saved;
      return act('replace', idOf(actual), context, {
        CertificateData: asDoc(desired.CertificateData).NewValue,
        Password: asDoc(desired.Password).NewValue ?? undefined,
      });
    },
    async settle(_spec, doc, context) {
      if (doc.Archived) await act('unarchive', idOf(doc), context);
    },
  },
});

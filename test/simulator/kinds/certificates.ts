import { demand } from '../core/access.js';
import { invalid } from '../core/errors.js';
import { name, required, requiredSecret, restrictions, secret, text } from '../core/fields.js';
import { isTrue, load, present } from '../core/read.js';
import { permissionsOf, route, type Call, type Doc, type Kind } from '../core/types.js';
import { containsText, Secret } from '../core/values.js';
import { timestamp } from '../core/world.js';
import { amend, readBody } from '../core/write.js';
import { describeCertificate } from './x509.js';

function editable(call: Call): Doc {
  demand(call, 'CertificateEdit');
  return load(call, 'Certificate', call.params.id);
}

/** The new certificate takes over the id, and the reply is the old one, archived under another. */
function replace(call: Call): Doc {
  const { store } = call.world;
  const current = editable(call);
  if (current.Archived) throw invalid('An archived certificate cannot be replaced.');
  const { CertificateData, Password } = readBody(call, { CertificateData: required(), Password: text() });
  const details = describeCertificate(CertificateData, Password);
  const old = {
    ...current,
    Id: store.nextId('Certificates'),
    Archived: timestamp(call.world.now()),
    ReplacedBy: current.Id,
  };
  store.put('Certificate', old, new Set());
  amend(call, current, {
    ...details,
    CertificateData: new Secret(CertificateData),
    Password: new Secret(Password || null),
  });
  return present(call, 'Certificate', old);
}

const archive = (archived: boolean) => (call: Call) =>
  present(
    call,
    'Certificate',
    amend(call, editable(call), { Archived: archived ? timestamp(call.world.now()) : null }),
  );

export const certificate: Kind = {
  name: 'Certificate',
  noun: 'certificate',
  route: 'certificates',
  prefix: 'Certificates',
  permissions: permissionsOf('Certificate'),
  // Only a replacement changes the certificate itself.
  shape: ({ previous }) => ({
    Name: name(),
    Notes: text(),
    CertificateData: previous ? () => previous.CertificateData : requiredSecret,
    Password: previous ? () => previous.Password : secret,
    Archived: () => previous?.Archived ?? null,
    ReplacedBy: () => previous?.ReplacedBy ?? null,
    ...restrictions,
  }),
  category: (before, after) => (before.Thumbprint === after.Thumbprint ? undefined : 'CertificateReplaced'),
  claimsName: (doc) => !doc.Archived,
  complete: (doc) => Object.assign(doc, describeCertificate(doc.CertificateData.value, doc.Password.value)),
  listed: (doc, call) => call.query.has('ids') || Boolean(doc.Archived) === isTrue(call, 'archived'),
  filters: {
    search: (doc, part) => [doc.Name, doc.Thumbprint, doc.SubjectCommonName].some((each) => containsText(each, part)),
  },
  links: (_doc, self) => ({ Archive: `${self}/archive`, Unarchive: `${self}/unarchive`, Replace: `${self}/replace` }),
  routes: [
    route('POST', 'certificates/:id/replace', replace),
    route('POST', 'certificates/:id/archive', archive(true)),
    route('POST', 'certificates/:id/unarchive', archive(false)),
  ],
};

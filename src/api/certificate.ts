import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import { keptInOctopus, keyRef, object, oneOf, resourceName, text } from './fields.js';
import { restrictionFields } from './restrictions.js';

export const certificateSpec = spaceSpec('A certificate, usually with its private key.', {
  name: identityFields.name,
  notes: text('Notes in Octopus. The ownership notice is added as their last line.').optional(),
  certificateData: oneOf('Where the certificate and its key come from.', {
    secretRef: object(
      'A kubernetes.io/tls Secret in this namespace. When it is renewed, the certificate is replaced.',
      {
        name: resourceName('Name of the Secret.'),
      },
    ),
    file: addedIn(
      2,
      object('A PFX, PEM or DER file, as it is on disk. When it holds another certificate, that one replaces it.', {
        secretKeyRef: keyRef('Secret'),
        passwordSecretKeyRef: keyRef('Secret').describe('The password of the file.').optional(),
      }),
    ),
    keptInOctopus,
  }).optional(),
  thumbprint: z
    .string()
    .regex(/^[0-9a-fA-F]{40}$/, 'must be a SHA-1 thumbprint: 40 hexadecimal digits')
    .describe('Stay on the certificate with this SHA-1 thumbprint. Default: follow the Secret.')
    .optional(),
  ...restrictionFields,
});
export type CertificateSpec = z.infer<typeof certificateSpec>;

export const OctopusCertificate = managedKind('OctopusCertificate', certificateSpec, 'shared');

import { X509Certificate } from 'node:crypto';
import { generate } from 'selfsigned';
import { secret } from './manifests.js';

/** A kubernetes.io/tls Secret with a new key and certificate, as cert-manager issues one. */
export async function issue(name, commonName = 'shop.example.com', keyType: 'ec' | 'rsa' = 'ec') {
  const { cert, private: key } = await generate([{ name: 'commonName', value: commonName }], {
    keyType,
    algorithm: 'sha256',
  });
  return {
    cert,
    key,
    thumbprint: new X509Certificate(cert).fingerprint.replaceAll(':', ''),
    secret: { ...secret(name, { 'tls.crt': cert, 'tls.key': key }), type: 'kubernetes.io/tls' },
  };
}

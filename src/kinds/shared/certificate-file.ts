/** Tells which certificate a PEM, DER or PFX file holds, so that it is sent only when Octopus has another. */
import { createPrivateKey, hash, X509Certificate } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { LRUCache } from 'lru-cache';
import type Forge from 'node-forge';

/** A PFX file says how many rounds its password takes to check, and nothing else runs meanwhile. */
export const PFX_TIME_LIMIT_S = 3;

const thumbprintOf = (certificate: X509Certificate) => certificate.fingerprint.replaceAll(':', '');

/** The certificate that belongs to the file's key. Node's own reader lacks the ciphers that Windows writes. */
function readPfx({ asn1, pkcs12, pki, util }: typeof Forge, base64: string, password: string): X509Certificate {
  const file = asn1.fromDer(util.decode64(base64));
  let opened: Forge.pkcs12.Pkcs12Pfx;
  try {
    opened = pkcs12.pkcs12FromAsn1(file, password);
  } catch (error) {
    if (util.encodeUtf8(password) === password) throw error;
    // With AES the content takes the password in UTF-8 and the checksum in UTF-16, which the library cannot do at once.
    opened = pkcs12.pkcs12FromAsn1({ ...file, value: file.value.slice(0, 2) }, util.encodeUtf8(password));
  }
  const bags = opened.safeContents.flatMap(({ safeBags }) => safeBags);
  const bytes = (value: Forge.asn1.Asn1) => Buffer.from(asn1.toDer(value).getBytes(), 'binary');
  const { key, asn1: otherKey } = bags.find(({ type }) => type !== pki.oids.certBag)!;
  const privateKey = createPrivateKey(
    key ? pki.privateKeyToPem(key) : { key: bytes(otherKey), format: 'der', type: 'pkcs8' },
  );
  return bags
    .filter(({ type }) => type === pki.oids.certBag)
    .map((bag) => new X509Certificate(bytes(bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1)))
    .find((certificate) => certificate.checkPrivateKey(privateKey))!;
}

const remembered = new LRUCache<string, { thumbprint?: string }>({ max: 1_000 });

/** Undefined for a file that holds no certificate, or a wrong password. */
export async function thumbprintOfFile(base64: string, password = ''): Promise<string | undefined> {
  try {
    return thumbprintOf(new X509Certificate(Buffer.from(base64, 'base64')));
  } catch {
    // Neither PEM nor DER.
  }
  const { default: forge } = await import('node-forge');
  const key = hash('sha256', JSON.stringify([base64, password]));
  if (remembered.has(key)) return remembered.get(key)!.thumbprint;
  try {
    const read = () => remembered.set(key, { thumbprint: thumbprintOf(readPfx(forge, base64, password)) });
    runInNewContext('read()', { read }, { timeout: PFX_TIME_LIMIT_S * 1000 });
  } catch {
    // A busy machine may have used up the time, so a failure is not final.
    remembered.set(key, {}, { ttl: 300_000 });
  }
  return remembered.get(key)?.thumbprint;
}

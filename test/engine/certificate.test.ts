import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { thumbprintOfFile } from '../../src/kinds/shared/certificate-file.js';
import { folderWith } from '../cli/support.js';
import { issue } from '../support/certificates.js';
import { manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const [first, renewed] = [await issue('tls'), await issue('tls')];
const shop = (spec = {}) =>
  manifest('OctopusCertificate', 'shop', { certificateData: { secretRef: { name: 'tls' } }, ...spec });
const base64 = (text) => Buffer.from(text).toString('base64');

function expectNoKey(outcome, { key }) {
  const shown = JSON.stringify({ ...outcome, writes: undefined, message: outcome.problem?.message });
  for (const line of key.trim().split(/\r?\n/).slice(1, 3)) expect(shown).not.toContain(line);
}

describe('a certificate', () => {
  it('is replaced once, under its id, when its Secret is renewed, even if the reply is lost', async () => {
    const { apply, put, sync, octopus, person, bindings } = await workbench();
    const [{ id }] = await apply(first.secret, shop());
    put(renewed.secret);
    const preview = await sync(shop(), { dryRun: true });
    expect(preview.changes).toEqual([{ path: 'thumbprint', desired: renewed.thumbprint, actual: first.thumbprint }]);
    expectNoKey(preview, renewed);

    octopus.injectFault({ method: 'POST', path: 'replace', dropReply: true });
    expect((await sync(shop())).problem).toBeDefined();
    // The archived one has our marker too.
    bindings.clear();
    expect((await apply(shop()))[0]).toMatchObject({ id, writes: [] });
    expect(Buffer.from(octopus.reveal(id).CertificateData, 'base64').toString()).toContain(renewed.key.trim());
    expect(person.get('certificates?archived=true').Items).toMatchObject([{ Thumbprint: first.thumbprint }]);
  });

  it('does not send its key for any other change', async () => {
    const { apply } = await workbench();
    await apply(first.secret, shop());
    const [{ writes }] = await apply(shop({ notes: 'Storefront' }));
    expect(writes).toMatchObject([{ method: 'PUT', body: { CertificateData: { NewValue: null } } }]);
  });

  it('is put back when a person replaces or archives it, unless that is ignored', async () => {
    const { apply, person, octopus } = await workbench();
    const [{ id }] = await apply(first.secret, shop());
    person.post(`certificates/${id}/replace`, { CertificateData: base64(renewed.cert) });
    expect((await apply(shop({ ignore: ['thumbprint'] })))[0].writes).toEqual([]);
    person.post(`certificates/${id}/archive`);
    await apply(shop());
    expect(octopus.reveal(id)).toMatchObject({ Thumbprint: first.thumbprint, Archived: null });
    person.post(`certificates/${id}/archive`);
    await apply(shop());
    expect(octopus.reveal(id).Archived).toBeNull();
  });

  it('waits for a missing Secret, and names it once', async () => {
    const { sync } = await workbench();
    const { problem, writes } = await sync(shop());
    expect([problem.reason, problem.message.match(/Secret "tls"/g).length, writes]).toEqual([
      'DependencyNotReady',
      1,
      [],
    ]);
  });

  it('stays on a pinned thumbprint, and waits for one that the Secret lacks', async () => {
    const { apply, sync } = await workbench();
    await apply(first.secret, shop());
    expect(await sync(shop({ thumbprint: renewed.thumbprint }))).toMatchObject({
      problem: { reason: 'DependencyNotReady' },
      writes: [],
    });
    expect((await apply(renewed.secret, shop({ thumbprint: first.thumbprint.toLowerCase() })))[0].writes).toEqual([]);
  });

  it.each([
    ['is not issued yet', '', '', 'DependencyNotReady', '"tls", which is empty'],
    ['has the key in place of the certificate', first.key, first.key, 'InvalidSpec', 'not a PEM certificate'],
    ['has a broken key', first.cert, first.key.slice(40), 'InvalidSpec', 'not an unencrypted PEM key'],
    ['has the key of another', renewed.cert, first.key, 'InvalidSpec', 'does not belong'],
  ])('writes and shows nothing when its Secret %s', async (_what, cert, key, reason, message) => {
    const { put, sync } = await workbench();
    put(secret('tls', { 'tls.crt': cert, 'tls.key': key }));
    const outcome = await sync(shop());
    expect(outcome).toMatchObject({ problem: { reason, message: expect.stringContaining(message) }, writes: [] });
    expectNoKey(outcome, first);
  });

  it('hides what Octopus quotes of the upload', async () => {
    const { put, sync, octopus } = await workbench();
    put(first.secret);
    const upload = base64(`${first.cert.trim()}\n${first.key.trim()}\n`);
    octopus.injectFault({ method: 'POST', status: 400, message: `Cannot read ${upload} or ${first.key}` });
    const outcome = await sync(shop());
    expect(outcome.problem.message).toContain('Cannot read (secret)');
    expectNoKey(outcome, first);
  });
});

describe('a certificate from a file', () => {
  function pfx({ cert, key }, password, ...flags) {
    const input = `${folderWith({ 'in.pem': `${cert}\n${key}` })}/in.pem`;
    return execFileSync('openssl', ['pkcs12', '-export', '-in', input, '-passout', `pass:${password}`, ...flags]);
  }
  const holding = (bytes, password = 'sesame') => ({
    ...secret('upload', { password }),
    data: { file: bytes.toString('base64') },
  });
  const ref = (key) => ({ name: 'upload', key });
  const locked = (spec = {}) =>
    shop({ certificateData: { file: { secretKeyRef: ref('file'), passwordSecretKeyRef: ref('password') } }, ...spec });

  it('is sent with its password, and again only when it holds another certificate', async () => {
    const { apply, octopus, bindings } = await workbench();
    const [{ id }] = await apply(holding(pfx(first, 'sesame')), locked());
    expect(octopus.reveal(id)).toMatchObject({ Thumbprint: first.thumbprint, Password: 'sesame', HasPrivateKey: true });
    bindings.clear();
    expect((await apply(locked()))[0].writes).toEqual([]);

    const [{ writes }] = await apply(holding(pfx(renewed, 'other'), 'other'), locked({ notes: 'Renewed' }));
    expect(writes).toMatchObject([{ method: 'PUT', body: { Password: { NewValue: null } } }, { method: 'POST' }]);
    expect(octopus.reveal(id)).toMatchObject({ Thumbprint: renewed.thumbprint, Password: 'other' });
  });

  it('may be a certificate without a key', async () => {
    const { apply, octopus } = await workbench();
    const der = holding(new X509Certificate(first.cert).raw);
    const [{ id }] = await apply(der, shop({ certificateData: { file: { secretKeyRef: ref('file') } } }));
    expect(octopus.reveal(id)).toMatchObject({ Thumbprint: first.thumbprint, HasPrivateKey: false });
  });

  it('may use the old ciphers that Windows writes', async () => {
    expect(await thumbprintOfFile(pfx(first, 'x', '-legacy').toString('base64'), 'x')).toBe(first.thumbprint);
  });

  it.each([[[]], [['-legacy']]])('finds an RSA key in its chain, behind a password beyond ASCII %j', async (flags) => {
    const rsa = await issue('rsa', 'shop.example.com', 'rsa');
    const file = pfx({ cert: `${renewed.cert}\n${rsa.cert}`, key: rsa.key }, 'blåbær', ...flags);
    expect(await thumbprintOfFile(file.toString('base64'), 'blåbær')).toBe(rsa.thumbprint);
    expect(await thumbprintOfFile(file.toString('base64'), 'blåbår')).toBeUndefined();
  });

  it.each([
    ['a wrong password', () => holding(pfx(first, 'other')), 'InvalidSpec', 'check passwordSecretKeyRef'],
    [
      'no password yet',
      () => ({ ...holding(pfx(first, 'x')), stringData: {} }),
      'DependencyNotReady',
      'key "password"',
    ],
    ['an empty file', () => holding(Buffer.alloc(0)), 'DependencyNotReady', 'a value for key "file"'],
  ])('writes nothing with %s', async (_what, given, reason, message) => {
    const { put, sync } = await workbench();
    put(given());
    expect(await sync(locked())).toMatchObject({
      problem: { reason, message: expect.stringContaining(message) },
      writes: [],
    });
  });
});

/** Tells which certificate a PEM, DER or PFX file holds, so that it is sent only when Octopus has another. */
import { execFile } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';

const TIME_LIMIT_MS = 10_000;
const MAX_REMEMBERED = 1_000;
const UNREADABLE = 'unreadable';

/** Node reads a PFX file only as the identity of a TLS socket. This one is never connected. */
const READ_PFX = `
  const { file, passphrase } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
  const tls = require('node:tls');
  try {
    const secureContext = tls.createSecureContext({ pfx: Buffer.from(file, 'base64'), passphrase, ciphers: 'DEFAULT@SECLEVEL=0' });
    console.log(new tls.TLSSocket(undefined, { secureContext }).getCertificate().fingerprint);
  } catch {
    console.log('${UNREADABLE}');
  }`;

const thumbprintFrom = (fingerprint: string) => fingerprint.trim().replaceAll(':', '');

/**
 * In a process of its own, because Windows writes these files with ciphers that Node enables only at its start, and
 * because the file says how long its password takes to check, during which nothing else could run.
 */
function readPfx(input: string): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const flags = ['--openssl-legacy-provider', '--input-type=commonjs', '--eval', READ_PFX];
    const options = { timeout: TIME_LIMIT_MS, env: { ...process.env, NODE_OPTIONS: '' } };
    const child = execFile(process.execPath, flags, options, (error, output) => {
      if (error) reject(new Error(`Reading a PFX file failed, or took over ${TIME_LIMIT_MS / 1000} seconds`));
      else resolve(output.trim() === UNREADABLE ? undefined : thumbprintFrom(output));
    });
    // A process that ends early is reported above.
    child.stdin?.on('error', () => {}).end(input);
  });
}

const remembered = new Map<string, Promise<string | undefined>>();
/** One process at a time, since each takes some 40 MB. */
let turn: Promise<unknown> = Promise.resolve();

/** Undefined for a file that holds no certificate, or a wrong password. */
export function thumbprintOfFile(base64: string, passphrase: string | undefined): Promise<string | undefined> {
  try {
    return Promise.resolve(thumbprintFrom(new X509Certificate(Buffer.from(base64, 'base64')).fingerprint));
  } catch {
    // Neither PEM nor DER.
  }
  const input = JSON.stringify({ file: base64, passphrase });
  const key = createHash('sha256').update(input).digest('hex');
  if (!remembered.has(key)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.delete(remembered.keys().next().value!);
    const reading = turn.then(() => readPfx(input));
    turn = reading.catch(() => remembered.delete(key));
    remembered.set(key, reading);
  }
  return remembered.get(key)!;
}

/** What the last release stored, in Octopus and in the cluster. record.ts writes it. */
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
import type { State } from './stored-server.js';

export const ORIGINS = ['written', 'exported'] as const;
export type Origin = (typeof ORIGINS)[number];

export const INSTALLATION = 'upgrade';
/** Where the operator keeps its key. */
export const OPERATOR_NAMESPACE = 'upgrade-system';

/** An estate that the release's `apply` wrote. */
export interface Applied {
  server: State;
  /** What the release sent when it applied the same files again. It cannot compare secrets, so it repeats them. */
  repeated: string[];
}

/** An estate that the release's operator served, in a namespace and on a server of its own. */
export interface Site {
  namespace: string;
  policy: string;
  url: string;
  server: State;
  /** With their status, and the Secrets and ConfigMaps. */
  resources: any[];
}

export interface Recording {
  version: string;
  /** The Secret that holds the key of the digests in status. */
  key: any;
  /** The Secret of the certificate, which is made at recording so that no private key stands in a manifest. */
  tls: object;
  applied: Record<Origin, Applied>;
  sites: Site[];
}

const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/upgrade/${name}`, import.meta.url));
const FILE = fixture('recording.json.br');

export const manifestsPath = (origin: Origin) => fixture(`${origin}.yaml`);
export const readRecording = (): Recording => JSON.parse(brotliDecompressSync(readFileSync(FILE)).toString());
export const writeRecording = (recording: Recording) =>
  writeFileSync(FILE, brotliCompressSync(JSON.stringify(recording)));

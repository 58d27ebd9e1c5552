/** What each release stored, in Octopus and in the cluster. record.ts writes it. */
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
import type { State } from './stored-server.js';

/** Each release, by the set of fields that it knew. */
export const RELEASES = ['field-set-1', 'field-set-2'] as const;
export type Release = (typeof RELEASES)[number];

export const ORIGINS = ['written', 'exported'] as const;
export type Origin = (typeof ORIGINS)[number];

export const INSTALLATION = 'upgrade';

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
  /** Where the site has no connection of its own. */
  clusterConnection?: any;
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

const fixture = (release: Release, name: string) =>
  fileURLToPath(new URL(`../fixtures/upgrade/${release}/${name}`, import.meta.url));
const FILE = 'recording.json.br';

export const manifestsPath = (release: Release, origin: Origin) => fixture(release, `${origin}.yaml`);
export const readRecording = (release: Release): Recording =>
  JSON.parse(brotliDecompressSync(readFileSync(fixture(release, FILE))).toString());
export const writeRecording = (release: Release, recording: Recording) =>
  writeFileSync(fixture(release, FILE), brotliCompressSync(JSON.stringify(recording)));

/** Kubernetes has limits that the command line lacks. */
import { basename } from 'node:path/posix';
import type { Rendered } from '../../manifests/render.js';
import { ScriptFiles } from './scripts.js';

/** A client-side apply copies the manifest into an annotation, and those hold 256 KiB in all. */
const CLIENT_SIDE_BYTES = 250 * 1024;

/** A ConfigMap holds 1 MiB. etcd takes 1.5, which must also hold status and the record of who set each field. */
const STORED_BYTES = 1024 * 1024;

/** As kubectl counts: it writes each of these three as an escape of six characters. */
const bytesOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value).replace(/[<>&]/g, '\\u0000'));

function warningFor(title: string, bytes: number, wouldFit: (limit: number) => boolean): string[] {
  if (bytes <= CLIENT_SIDE_BYTES) return [];
  const isStorable = bytes <= STORED_BYTES;
  const remedies = [
    ...(wouldFit(isStorable ? CLIENT_SIDE_BYTES : STORED_BYTES) ? ['move its scripts out with --script-files'] : []),
    isStorable
      ? 'use "kubectl apply --server-side" (in Argo CD, ServerSideApply=true)'
      : 'split it up in Octopus, or apply it with "octopus-operator apply", which has no such limit',
  ];
  const limit = isStorable
    ? 'too large for a plain "kubectl apply"'
    : 'likely too large for Kubernetes to store in etcd';
  return [`${title} is ${Math.ceil(bytes / 1024)} KiB, ${limit}. To go on, ${remedies.join(', or ')}.`];
}

export function sizeWarnings(manifests: Rendered[], scriptFiles: boolean): string[] {
  const scripts = new ScriptFiles();
  const warnings = manifests.flatMap((manifest) => {
    const bytes = bytesOf(scriptFiles ? scripts.takeFrom(manifest) : manifest);
    const wouldFit = (limit: number) => !scriptFiles && bytesOf(new ScriptFiles().takeFrom(manifest)) <= limit;
    return warningFor(`${manifest.kind} ${manifest.metadata.name}`, bytes, wouldFit);
  });
  const ofConfigMaps = scripts.generators.flatMap(({ name, files }) => {
    const data = Object.fromEntries(files.map((path) => [basename(path), scripts.files.get(path)]));
    return warningFor(`ConfigMap ${name}`, bytesOf(data), () => false);
  });
  return [...warnings, ...ofConfigMaps];
}

/** OCL holds plain ids where manifests hold references. Only a server can turn one into the other. */
import type { Manifest } from '../../api/meta.js';
import { openReader, toProblem, Waiting } from '../../engine/index.js';
import { ASK_SERVER } from '../../formats/ocl/export/context.js';
import { asDoc, type Space } from '../../octopus/index.js';
import { mapTexts, mayHoldReference, portable, replaceReferences, resolveText } from '../../references/index.js';
import { listed } from '../../text/words.js';

const titleOf = ({ kind, metadata }: Manifest) => `${kind} ${metadata.name}`;

const projectNamed = async (space: Space, name: string) =>
  (await space.entries('projects')).find(({ Name, Slug }) => Name === name || Slug === name);

interface Origin {
  space: Space;
  project: string;
  /** The text of the files. */
  source: string[];
  /** The name of each id that has one. More are added. */
  named: Map<string, string>;
}

export async function withReferences(imported: Manifest[], { space, project: name, source, named }: Origin) {
  const project = await projectNamed(space, name);
  const manifests: Manifest[] = [];
  const warnings: string[] = [];
  for (const manifest of imported) {
    const { context, warnings: found } = openReader({ space, project });
    const options = { source, names: [...named.values()], escape: false };
    manifests.push({ ...manifest, spec: await portable(asDoc(manifest.spec), options, context) });
    const { seen, dangling } = context.names;
    for (const [id, { entry }] of seen) named.set(id, entry.Name);
    if (dangling.size > 0)
      found.add(`${listed([...dangling], 20)} names nothing on this server. That applies here only`);
    warnings.push(...[...found].map((warning) => `${titleOf(manifest)}: ${warning}.`));
  }
  return { manifests, warnings };
}

/** @param texts Those from ConfigMaps, by where they are. */
export async function withIds(
  declared: Manifest[],
  texts: ReadonlyMap<string, string | undefined>,
  space: Space | undefined,
  name: string,
) {
  const [warnings, refusals] = [new Set<string>(), new Set<string>()];
  const offline = (text: string, where: string) =>
    replaceReferences(text, (reference, source) => {
      if ('id' in reference) warnings.add(`${where}: ${reference.id} is an id of the server that this came from.`);
      else refusals.add(`${where}: OCL needs the id of ${source}. ${ASK_SERVER}, or write the id in its place.`);
      return 'id' in reference ? reference.id : source;
    });

  async function resolve(text: string, where: string): Promise<string> {
    if (!space) return offline(text, where);
    const { context, findings } = openReader({ space, project: await projectNamed(space, name) });
    const resolved = await resolveText(text, context).catch((cause: unknown) => {
      const problem = toProblem(cause);
      throw problem.reason === 'InvalidSpec' ? new Error(problem.message.replace(/^spec/, where), { cause }) : cause;
    });
    const missing = [...findings.missing.values()].map((each) => ({ ...each, where }));
    if (missing.length > 0) throw new Error(new Waiting(missing).message.replace(/^Waiting for/, 'The server has no'));
    return resolved;
  }

  const manifests: Manifest[] = [];
  for (const manifest of declared) {
    const change = (text: string, _path: unknown, label: string) => resolve(text, `${titleOf(manifest)}, ${label}`);
    manifests.push({ ...manifest, spec: await mapTexts(manifest.spec, { wanted: mayHoldReference, change }) });
  }
  const resolved = new Map<string, string>();
  for (const [at, text = ''] of texts) if (mayHoldReference(text)) resolved.set(at, await resolve(text, at));
  return { manifests, texts: resolved, warnings: [...warnings], refusals: [...refusals] };
}

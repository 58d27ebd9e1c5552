/** What an empty server would lack after these files were applied to it. An export says what the space holds today. */
import { placementFields, policyFields } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { isEmpty } from '../../engine/index.js';
import { keyRefs, nameInOctopus } from '../../manifests/relations.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import { asDoc, asDocs, asText, asTexts, type Doc } from '../../octopus/index.js';
import { holdsText } from '../../references/index.js';
import { counted, listed } from '../../text/words.js';
import { secretsIn } from '../export/manifest.js';
import { note, ok, type Check, type Item } from './check.js';

/** These say how to sync, or which object is meant. A slug follows from the name. */
const NOT_CONTENT = new Set([
  ...Object.keys({ ...placementFields, ...policyFields }),
  'projectRef',
  'prune',
  'name',
  'slug',
  'sortOrder',
]);

const contentOf = (spec: unknown) =>
  Object.entries(asDoc(spec)).filter(([field, value]) => !NOT_CONTENT.has(field) && !isEmpty(withoutFalse(value)));

/** An export declares a project's `failTargetDiscovery` even when it is off. */
const withoutFalse = (value: unknown) =>
  asDoc(value).failTargetDiscovery === false ? { ...asDoc(value), failTargetDiscovery: undefined } : value;

/** By names in Octopus, since the export's resources may have other names than the files'. */
function byObject(all: Managed[]): Map<string, Managed> {
  const key = (namespace: string, name: string) => `${namespace}/${name}`;
  const projects = all.filter(({ manifest }) => manifest.kind === OctopusProject.kind);
  const names = new Map(
    projects.map((each) => [key(each.namespace, each.manifest.metadata.name), nameInOctopus(each)]),
  );
  return new Map(
    all.map((each) => {
      const { kind, spec } = each.manifest;
      const project = spec.projectRef && (names.get(key(each.namespace, spec.projectRef.name)) ?? spec.projectRef.name);
      const name = nameInOctopus(each);
      return [`${kind}${name && ` "${name}"`}${project ? ` of project "${project}"` : ''}`, each];
    }),
  );
}

/** The fields, and the entries of lists, that Octopus has and the manifest does not declare. */
function undeclared(declared: Doc, held: unknown): string[] {
  // What these bring is known only with the server.
  if (declared.inheritFrom ?? declared.variablesFrom ?? declared.oclFrom) return [];
  return contentOf(held).flatMap(([field, value]) => {
    if (declared[field] === undefined && declared[`${field}From`] === undefined) return field;
    const names = new Set(asDocs(declared[field]).map(({ name }) => asText(name)));
    const lacking = asDocs(value).flatMap(({ name }) => (name && !names.has(asText(name)) ? asText(name) : []));
    return [...new Set(lacking)].map((name) => `${field}[${name}]`);
  });
}

function gapsOf({ manifest, expanded = manifest }: Managed, held: Managed | undefined): string[] {
  const spec = asDoc(expanded.spec);
  const lists = {
    'secrets that only Octopus has': [...new Set(secretsIn(spec, ''))],
    'not declared': held ? undeclared(spec, held.manifest.spec) : [],
    'ignored, so the files may be out of date': asTexts(spec.ignore),
  };
  return [
    ...Object.entries(lists).flatMap(([what, paths]) => (paths.length > 0 ? `${what}: ${listed(paths)}` : [])),
    ...(holdsText(spec, (text) => text.includes('$(octopus.id:')) ? ['it holds an id of this server'] : []),
    ...(manifest.spec.observeOnly ? ['it is only observed, so it would not be created'] : []),
  ];
}

/** It is never a finding: files that manage a part of a space are served well all the same. */
export function rebuildCheck(set: ManifestSet, managed: Managed[], exported: Managed[], space: string): Check {
  const [declared, held] = [byObject(managed), byObject(exported)];
  const items: Item[] = [];
  for (const [subject, each] of declared) {
    const gaps = gapsOf(each, held.get(subject));
    if (gaps.length > 0) items.push({ subject, detail: gaps.join('; ') });
  }
  for (const [subject, { manifest, kind }] of held) {
    // An export gives only the name of what every space comes with, and has a manifest even for an empty process.
    const { resetOmitted } = manifest.spec;
    const isThere =
      contentOf(manifest.spec).length > 0 || (resetOmitted && kind.adapter(manifest.spec).ownership.by !== 'project');
    if (isThere && !declared.has(subject)) items.push({ subject, detail: 'no manifest declares it' });
  }

  const wanted = managed.flatMap(({ manifest, expanded = manifest, namespace }) =>
    keyRefs(expanded.spec, []).flatMap(({ kind, name }) =>
      set.source(kind, namespace, name) ? [] : `${kind} "${name}"`,
    ),
  );
  const besides = wanted.length > 0 ? `. They also need ${listed([...new Set(wanted)])}, which they do not hold` : '';
  if (items.length === 0) return ok('rebuild', `These files could rebuild "${space}"${besides}`);
  const lack = `${counted(items.length, 'object')} would be missing or incomplete`;
  return note('rebuild', `These files could not rebuild "${space}": ${lack}${besides}`, items);
}

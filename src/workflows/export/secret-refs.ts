/** Has each secret come from a key of a Secret, so that the manifests and a secret store can rebuild a server. */
import { withHash } from '../../api/kubernetes-name.js';
import { definitionOf } from '../../api/registry.js';
import { writeYaml } from '../../formats/yaml.js';
import type { Rendered } from '../../manifests/render.js';
import { schemaAt, valueAt } from '../../manifests/schema.js';
import { asDoc, asTexts, isDoc, type Doc } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import { groupBy } from '../../text/group.js';

type Path = (string | number)[];

/** A Secret that someone must fill. */
export interface WantedSecret {
  name: string;
  keys: string[];
}

function* keptIn(value: unknown, path: Path = []): Generator<Path> {
  if (isDoc(value) && value.keptInOctopus === true) yield path;
  else if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* keptIn(item, [...path, index]);
  else if (isDoc(value)) for (const [key, member] of Object.entries(value)) yield* keptIn(member, [...path, key]);
}

/** The names and scopes of the entries on the way to a secret, and its field. Places in a list would not last. */
function wordsFor(spec: unknown, path: Path): string[] {
  const entries = path.flatMap((key, index) =>
    typeof key === 'number' ? [asDoc(valueAt(spec, path.slice(0, index + 1)))] : [],
  );
  const names = entries.flatMap(({ project, libraryVariableSet, name, scope }) => [
    ...asTexts([project, libraryVariableSet, name]),
    ...[...textsIn(scope)].map(([, text]) => text),
  ]);
  const field = String(path.at(-1));
  return field === 'valueFrom' ? names : [...names, field.replace(/From$/, '')];
}

const MAX_KEY_LENGTH = 200;

export function withSecretRefs(manifest: Rendered): { manifest: Rendered; secret?: WantedSecret } {
  const schema = definitionOf(manifest.kind)!.spec;
  const paths = [...keptIn(manifest.spec)].filter((path) => schemaAt(schema, [...path, 'secretKeyRef']));
  if (paths.length === 0) return { manifest };

  const name = `${manifest.kind.replace(/^Octopus/, '').toLowerCase()}-${manifest.metadata.name}`;
  const spec = structuredClone(manifest.spec);
  const plainKey = (path: Path) =>
    wordsFor(spec, path)
      .join('.')
      .replace(/[^\w.-]+/g, '-')
      .replace(/^\.+/, '');
  const keys: string[] = [];
  for (const [plain, alike] of groupBy(paths, plainKey)) {
    for (const path of alike) {
      const isClear = alike.length === 1 && /\w/.test(plain) && plain.length <= MAX_KEY_LENGTH;
      const holder = valueAt(spec, path.slice(0, -1)) as Doc;
      const whole = [wordsFor(spec, path), path.filter((key) => typeof key === 'string'), holder.scope];
      const key = isClear ? plain : withHash(plain.replace(/[._]/g, '-'), JSON.stringify(whole));
      holder[path.at(-1)!] = { secretKeyRef: { name, key } };
      keys.push(key);
    }
  }
  return { manifest: { ...manifest, spec }, secret: { name, keys } };
}

/** Its name hides it from commands and from Flux, since it needs a store, and External Secrets in the cluster. */
export function skeletonOf({ name, keys }: WantedSecret): [path: string, text: string] {
  const spec = {
    secretStoreRef: { kind: 'SecretStore', name: 'octopus' },
    data: keys.map((key) => ({ secretKey: key, remoteRef: { key: `octopus/${name}`, property: key } })),
  };
  const document = { apiVersion: 'external-secrets.io/v1', kind: 'ExternalSecret', metadata: { name }, spec };
  const heading = '# Name your store, put these keys in it, and save this file without ".example".\n';
  return [`secrets/${name}.yaml.example`, heading + writeYaml([document])];
}

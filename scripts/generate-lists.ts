/** The layers below and beside src/kinds may not import its registry, so each gets a copy of what it needs of it. */
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { ClusterOctopusConnection, OctopusConnection } from '../src/api/connection.js';
import type { KindDefinition } from '../src/api/definition.js';
import { OctopusProjectSet } from '../src/api/project-set.js';
import { ClusterOctopusRule } from '../src/api/rule.js';
import { ClusterOctopusStepGroup, OctopusStepGroup } from '../src/api/step-group.js';
import { kinds } from '../src/kinds/registry.js';
import { permissionOf } from '../src/octopus/permissions/needs.js';

const root = new URL('../', import.meta.url);
const managed = kinds.map(({ definition }) => definition as KindDefinition);
const inProjectSets = [...managed.filter(({ privileged }) => !privileged), OctopusStepGroup];
export const definitions = [
  OctopusConnection,
  ClusterOctopusConnection,
  ...managed,
  OctopusStepGroup,
  ClusterOctopusStepGroup,
  OctopusProjectSet,
  ClusterOctopusRule,
];

const names = (list: KindDefinition[]) => list.map(({ kind }) => kind);

/** `OctopusTagSet` is built by `tagSet`. */
const builderOf = (kind: string) => kind.replace('Octopus', '').replace(/^./, (first) => first.toLowerCase());

async function importsOf(wanted: KindDefinition[], folder: string): Promise<string> {
  const files = readdirSync(new URL('src/api/', root)).filter((file) => /^[\w-]+\.ts$/.test(file));
  const left = new Set(names(wanted));
  const lines: string[] = [];
  for (const file of files.sort()) {
    const exported = Object.keys(await import(new URL(`src/api/${file}`, root).href));
    const here = exported.filter((name) => left.delete(name)).sort();
    if (here.length > 0) lines.push(`import { ${here.join(', ')} } from '${folder}/${file.replace(/ts$/, 'js')}';`);
  }
  if (left.size > 0) throw new Error(`No file of src/api exports ${[...left]}. Name the constant after its kind.`);
  return lines.join('\n');
}

/** In the order of the registry, which tells references what may be waiting for what. */
function collections(): string {
  const adapters = kinds.flatMap((kind) => (kind.forms ?? [{}]).map((spec) => kind.adapter(spec)));
  const rows = [...new Set(adapters.map(({ collection }) => collection))].map((collection) => {
    const [main, ...others] = adapters.filter((each) => each.collection === collection && each.route);
    if (!main || others.length > 0) throw new Error(`Exactly one adapter of "${collection}" must give its route.`);
    const [view] = main.permissions.observe.map(permissionOf);
    return `${collection}: ${JSON.stringify({ ...main.route, view })},`;
  });
  return `export const ofKinds = {\n${rows.join('\n')}\n} as const;`;
}

/** The text of each file, by its path. */
export async function kindLists(): Promise<Record<string, string>> {
  // A project set's builder has types of its own.
  const built = definitions.filter((definition) => definition !== OctopusProjectSet);
  const files = {
    'src/octopus/collections.generated.ts': collections(),
    'src/api/kinds.generated.ts': `import type { KindDefinition } from './definition.js';
      ${await importsOf(definitions, '.')}

      export const definitions: KindDefinition[] = [${names(definitions)}];`,
    'src/sdk/kinds.generated.ts': `${await importsOf(built, '../api')}
      import { builder, type SpecOf } from './resource.js';

      ${names(built)
        .map((kind) => `export const ${builderOf(kind)} = builder(${kind});`)
        .join('\n')}

      /** The specs of what a project set can make, by kind. */
      export interface Specs { ${names(inProjectSets).map((kind) => `${kind}: SpecOf<typeof ${builderOf(kind)}>`)} }`,
  };
  const style = { ...(await resolveConfig(fileURLToPath(import.meta.url))), parser: 'typescript' };
  const header = '// Generated from src/kinds/registry.ts by `make generate`.\n';
  const texts = Object.entries(files).map(async ([path, text]) => [path, await format(header + text, style)]);
  return Object.fromEntries(await Promise.all(texts));
}

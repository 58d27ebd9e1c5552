/** Writes everything that is derived from the schemas and the list of kinds. With --check, fails when a file is stale. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { customResourceDefinition, editorSchema } from '../src/api/crd.js';
import { DeploymentProcess } from '../src/api/deployment-process.js';
import { VERSION } from '../src/api/meta.js';
import { OctopusProjectSet } from '../src/api/project-set.js';
import { OctopusStepGroup } from '../src/api/step-group.js';
import { VariableSet } from '../src/api/variable-set.js';
import { NAME_REFERENCES_FILE, nameReferences } from '../src/workflows/export/name-references.js';
import { beliefsPage } from './generate-beliefs.js';
import { kinds } from '../src/kinds/registry.js';
import { argoSettings } from './generate-argocd.js';
import { chartReadme } from './generate-chart-readme.js';
import { definitions, kindLists } from './generate-lists.js';
import { lintRulesPage } from './generate-lint-rules.js';
import { referencePages } from './generate-reference.js';
import { versionsPage } from './generate-versions.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const check = process.argv.includes('--check');

// YAML 1.1, because that is what kubectl reads: there an unquoted Off is a boolean.
const yaml = (value: unknown) => stringify(value, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false });

const crds = Object.fromEntries(
  definitions.map((definition) => [
    `${definition.plural}.yaml`,
    `# Generated from src/api by \`make generate\`.\n${yaml(customResourceDefinition(definition))}`,
  ]),
);

const folders: Record<string, Record<string, string>> = {
  crds,
  'helm/octopus-operator/files/crds': crds,
  schemas: Object.fromEntries(
    definitions.map((definition) => [
      `${definition.kind.toLowerCase()}_${VERSION}.json`,
      `${JSON.stringify(editorSchema(definition), null, 2)}\n`,
    ]),
  ),
  'docs/reference': { ...referencePages(definitions), 'versions.md': versionsPage(), 'lint-rules.md': lintRulesPage() },
};

const wanted = new Map<string, string | undefined>(
  Object.entries({ ...(await kindLists()), ...beliefsPage(), ...chartReadme() }),
);
const inTemplates = definitions.filter(({ kind }) => !/Connection$|ProjectSet$/.test(kind));
wanted.set(`kustomize/${NAME_REFERENCES_FILE}`, nameReferences(definitions, inTemplates));
wanted.set(
  `examples/per-customer/${NAME_REFERENCES_FILE}`,
  nameReferences([OctopusProjectSet, OctopusStepGroup], [DeploymentProcess, VariableSet]),
);
const managed = kinds.map(({ definition }) => definition);
for (const [name, text] of Object.entries(argoSettings(definitions, managed)))
  wanted.set(`examples/gitops/argocd/${name}`, text);
for (const [folder, files] of Object.entries(folders)) {
  const present = existsSync(join(root, folder)) ? readdirSync(join(root, folder)) : [];
  for (const name of [...present, ...Object.keys(files)]) wanted.set(join(folder, name), files[name]);
}

const stale: string[] = [];
for (const [file, text] of wanted) {
  const path = join(root, file);
  if (text === (existsSync(path) ? readFileSync(path, 'utf8') : undefined)) continue;
  stale.push(file);
  if (check) continue;
  mkdirSync(dirname(path), { recursive: true });
  if (text === undefined) rmSync(path);
  else writeFileSync(path, text);
}

if (check && stale.length > 0) {
  console.error(`Generated files are stale; run "make generate":\n  ${stale.join('\n  ')}`);
  process.exitCode = 1;
}

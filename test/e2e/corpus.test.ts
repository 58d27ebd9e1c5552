/** Real public projects, from their OCL through the API server and the operator to Octopus, and back. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { oclDifferences } from '../cli/ocl-meaning.js';
import { makeStandIns } from '../cli/stand-ins.js';
import { cli, documentsIn, envFor, filesIn, folderWith } from '../cli/support.js';
import { oclCorpus } from '../fixtures/formats/corpus.js';
import { manifest } from '../support/manifests.js';
import { conditionOf, setUp } from './harness.js';

const corpus = oclCorpus();

/** Differences of spelling, not of meaning. */
const SAME_MEANING = [
  // Octopus sets it by itself on an action with a container.
  /OctopusUseBundledTooling = false$/,
];

function countsOf(manifests) {
  const specs = (kind) => manifests.filter((each) => each.kind === kind).map(({ spec }) => spec);
  const [{ steps }] = specs('DeploymentProcess');
  const actions = steps.flatMap((step) => step.actions ?? step);
  const scripts = actions.map(
    (action) => action.script?.body ?? action.properties?.['Octopus.Action.Script.ScriptBody'],
  );
  return {
    steps: steps.length,
    actions: actions.length,
    variableValues: specs('VariableSet')[0]?.variables.length ?? 0,
    runbooks: specs('OctopusRunbook').length,
    scriptBytes: Buffer.byteLength(scripts.join('')),
  };
}

async function output(args, options?) {
  const { status, stdout, stderr } = await cli(args, options);
  expect(status, `${args.join(' ')}: ${stderr}`).toBe(0);
  return stdout;
}

/** Each project gets a space, since their names for environments and templates collide. */
async function importInto(octopus, { project, files, expected }) {
  const yaml = await output(['ocl', 'import', folderWith(Object.fromEntries(files)), '--name', project]);
  await output(['validate', '-f', '-'], { stdin: yaml });
  const manifests = documentsIn(yaml);
  expect(countsOf(manifests), project).toEqual(expected);

  const space = octopus.person.post('/api/spaces', { Name: project, SpaceManagersTeams: ['teams-managers'] });
  manifests[0].spec.space = project;
  const parts = Object.entries(makeStandIns(octopus, space.Id, manifests)).flatMap(([kind, names]) =>
    names.map((name, index) => manifest(kind, `stand-in-${project}-${index}`, { projectRef: { name: project }, name })),
  );
  return [...manifests, ...parts];
}

async function changesOnTheWayBack(octopus, { project, files, expected }) {
  const yaml = await output(['export', '--space', project, '--project', project, '--include-passwords'], {
    env: envFor(octopus),
  });
  const own = documentsIn(yaml).filter(
    ({ metadata, spec }) => (spec.projectRef ?? metadata).name === project && !metadata.name.startsWith('stand-in'),
  );
  expect.soft(countsOf(own), project).toEqual(expected);
  const folder = join(folderWith(), 'ocl');
  await output(['ocl', 'export', '-f', '-', '--project', project, '-o', folder], { stdin: yaml });
  const written = filesIn(folder);
  return [...files]
    .filter(([path]) => !['schema_version.ocl', 'channels.ocl'].includes(path))
    .flatMap(([path, source]) => oclDifferences(source, written[path]).map((fact) => `${project}/${path} ${fact}`))
    .filter((change) => !SAME_MEANING.some((pattern) => pattern.test(change)));
}

it.skipIf(corpus.length === 0)(
  `takes ${corpus.length} real projects to Ready, and back with the same meaning`,
  async () => {
    // A stand-in is named as the id that it stands for, which must not be its own.
    const { octopus, apply, list } = await setUp({ octopus: { idOffset: 100_000 } });
    const manifests = [];
    for (const project of corpus) manifests.push(await importInto(octopus, project));
    await Promise.all(manifests.map((ofProject) => apply(...ofProject)));

    const kinds = [...new Set(manifests.flat().map(({ kind }) => kind))];
    async function unready() {
      const resources = (await Promise.all(kinds.map(list))).flat();
      expect(resources).toHaveLength(manifests.flat().length);
      const stuck = resources.filter((resource) => conditionOf(resource)?.status !== 'True');
      return Object.fromEntries(
        stuck.map((each) => [`${each.kind} ${each.metadata.name}`, conditionOf(each)?.message ?? 'not yet seen']),
      );
    }
    await expect.poll(unready, { interval: 2_000, timeout: 240_000 }).toEqual({});

    const changes = [];
    for (const project of corpus) changes.push(...(await changesOnTheWayBack(octopus, project)));
    expect(changes).toEqual([]);
  },
  600_000,
);

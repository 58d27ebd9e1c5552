/**
 * Whatever people do in Octopus, a pull leaves nothing to find, nothing to pull, and all else as it was.
 * PULL_SEED and PULL_RUNS give a longer run.
 */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import {
  configMap,
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  packageStep,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { applied, BODY, newStep, rename } from './pull-support.js';
import { filesIn } from './support.js';

const ENVIRONMENTS = ['Test', 'Staging', 'Production'];

const ESTATE = [
  ...ENVIRONMENTS.map((name) => environment(name)),
  manifest('OctopusLifecycle', 'life', { phases: ENVIRONMENTS.map((name) => ({ name, environments: [name] })) }),
  manifest('OctopusTagSet', 'tier', { tags: [{ name: 'Gold' }, { name: 'Silver', description: 'Most' }] }),
  project('shop', { description: 'The shop\n', resetOmitted: true, templates: [{ name: 'Url', label: 'Address' }] }),
  deploymentProcess('shop', [
    {
      name: 'Migrate',
      script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'migrate.sh' } } },
    },
    packageStep('Deploy', { slug: 'ship', environments: ['production', 'Test'] }),
    { name: 'Restart', targetTags: ['web'], actions: [scriptStep('Drain'), scriptStep('Start', { notes: 'Slow' })] },
    scriptStep('Notify', { properties: { To: 'all' }, propertiesFrom: { Token: fromSecret('db', 'password') } }),
  ]),
  variableSet('shop', [
    { name: 'Host', value: 'db' },
    { name: 'Host', value: 'db.test', scope: { environments: ['Test'] } },
    { name: 'Ticket', prompt: { label: 'Ticket', required: true } },
    { name: 'Password', valueFrom: fromSecret('db', 'password'), scope: { environments: ['Production'] } },
  ]),
  configMap('scripts', { 'migrate.sh': 'set -e\n./migrate\n' }),
  secret('db', { password: 'planted-password' }),
];

const LAYOUTS = {
  commented: (each) =>
    `# About ${each.metadata.name}\n${writeYaml([each]).replace(/^( *)- name: .*/gm, '\n$1# An entry\n$&')}`,
  windows: (each) => writeYaml([each], { indent: 4, indentSeq: false }).replaceAll('\n', '\r\n'),
  json: (each) => `${JSON.stringify(each, undefined, 2)}\n`,
};

const PIECES = [
  'word',
  'no',
  '1.10',
  ' ',
  '  ',
  '\n',
  '\n',
  '\r\n',
  '\t',
  '#{X}',
  ': ',
  '- ',
  '"',
  "'",
  '\\',
  ',',
  'é',
  '$(octopus.feed:X)',
];
const text = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 }).map((all) => all.join(''));

const at = (list, index) => list[index % list.length];
const move = (list, from, to) => list.splice(to % list.length, 0, ...list.splice(from % list.length, 1));
const remove = (list, index) => list.length > 1 && list.splice(index % list.length, 1);

/** Each is given the list to edit, two numbers, a text, a name that is new, and ids of some environments. */
const TO_STEPS = {
  add: (steps, { i, text, name }) => steps.splice(i % steps.length, 0, newStep(name, text)),
  remove: (steps, { i }) => remove(steps, i),
  move: (steps, { i, j }) => move(steps, i, j),
  rename: (steps, { i, name }) => rename(at(steps, i), name),
  addChild: (steps, { i, text, name }) => at(steps, i).Actions.push(newStep(name, text).Actions[0]),
  removeChild: (steps, { i, j }) => remove(at(steps, i).Actions, j),
  condition: (steps, { i, j }) => (at(steps, i).Condition = at(['Always', 'Success'], j)),
  script(steps, { i, j, text }) {
    const { Properties } = at(at(steps, i).Actions, j);
    if (Properties[BODY]) Properties[BODY] = at([text, Properties[BODY] + text], j);
  },
  property: (steps, { i, j, text }) => (at(steps, i).Actions[0].Properties[at(['To', 'on', 'A.B'], j)] = text),
  fields: (steps, { i, j, text, ids }) =>
    Object.assign(
      at(at(steps, i).Actions, j),
      at([{ Notes: text }, { Notes: '' }, { IsDisabled: true }, { Environments: ids }], j),
    ),
};

const plainOf = (all, index) =>
  at(
    all.filter(({ Type }) => Type !== 'Sensitive'),
    index,
  ) ?? {};

const TO_VARIABLES = {
  add: (all, { name, text, ids }) => all.push({ Name: name, Type: 'String', Value: text, Scope: { Environment: ids } }),
  addValue: (all, { name, text }) => all.push({ Name: 'Host', Type: 'String', Value: text, Scope: { Role: [name] } }),
  remove: (all, { i }) => remove(all, i),
  rename: (all, { i, name, isAdopted }) => ((isAdopted ? plainOf : at)(all, i).Name = name),
  value: (all, { i, text }) => (plainOf(all, i).Value = text),
  scope: (all, { i, ids, isAdopted }) => ((isAdopted ? plainOf : at)(all, i).Scope = { Environment: ids }),
  hide: (all, { i }) =>
    Object.assign(plainOf(all, i), { Type: 'Sensitive', IsSensitive: true, Value: 'planted-by-hand' }),
  prompt: (all, { i, j, text }) => (plainOf(all, i).Prompt = at([null, { Label: text }], j)),
};

const described = (doc, text) => (doc.Description = `${text}\n\n${doc.Description.split('\n').at(-1)}`);

/** By the name of each edit: the documents that it may change, and how to make it. */
const EDITS = {
  ...Object.fromEntries([
    ...Object.entries(TO_STEPS).map(([name, edit]) => [
      `steps: ${name}`,
      [['DeploymentProcess', 'ConfigMap'], (bench, given) => bench.editSteps((steps) => edit(steps, given))],
    ]),
    ...Object.entries(TO_VARIABLES).map(([name, edit]) => [
      `variables: ${name}`,
      [['VariableSet'], (bench, given) => bench.editVariables((all) => edit(all, given))],
    ]),
  ]),
  description: [['OctopusProject'], ({ edit }, { text }) => edit('projects', 'shop', (doc) => described(doc, text))],
  omitted: [['OctopusProject'], ({ edit }) => edit('projects', 'shop', (doc) => (doc.IsDisabled = !doc.IsDisabled))],
  template: [
    ['OctopusProject'],
    ({ edit }, { name, text }) =>
      edit('projects', 'shop', ({ Templates }) => Templates.unshift({ Name: name, DefaultValue: text })),
  ],
  phases: [
    ['OctopusLifecycle'],
    ({ edit }, { i, j }) => edit('lifecycles', 'life', ({ Phases }) => move(Phases, i, j)),
  ],
  tag: [['OctopusTagSet'], ({ edit }, { i, name }) => edit('tagsets', 'tier', ({ Tags }) => (at(Tags, i).Name = name))],
};

const edits = fc.array(
  fc.record({
    edit: fc.constantFrom(...Object.keys(EDITS)),
    i: fc.nat(11),
    j: fc.nat(11),
    text,
    places: fc.subarray(ENVIRONMENTS),
  }),
  { minLength: 1, maxLength: 14, size: 'max' },
);

it('after any edits in Octopus, a pull leaves no difference, nothing more to pull, and other documents as they were', async () => {
  const law = fc.asyncProperty(
    fc.constantFrom(...Object.keys(LAYOUTS)),
    fc.boolean(),
    edits,
    async (layout, isAdopted, all) => {
      // A secret that goes while another comes may be the same one, and pull then asks.
      fc.pre(!['variables: remove', 'variables: hide'].every((name) => all.some(({ edit }) => edit === name)));
      const documents = ESTATE.map((each: any) =>
        each.spec ? { ...each, spec: { adopt: true, ...each.spec } } : each,
      ).map(LAYOUTS[layout]);
      const bench = await applied(
        { 'estate.yaml': documents.join('---\n') },
        '--namespace',
        isAdopted ? 'earlier' : 'default',
      );
      // The ids of adopted entries do not tell what they were called.
      if (isAdopted) await bench.run('release', '-f', bench.folder, '--namespace', 'earlier');
      if (isAdopted) await bench.run('apply', '-f', bench.folder);
      for (const [index, { edit, places, ...given }] of all.entries()) {
        const ids = places.map((name) => bench.named('environments', name).Id);
        EDITS[edit][1](bench, { ...given, isAdopted, ids, name: `New ${index}` });
      }

      const { files, stdout, stderr } = await bench.pullAll();
      expect(await bench.pull()).toMatchObject({ status: 0, stdout: '', files });

      const after = filesIn(bench.folder)['estate.yaml'].split(/^---\r?\n/m);
      const touched = all.flatMap(({ edit }) => EDITS[edit][0]);
      const others = (list) => list.filter((_, index) => !touched.includes(ESTATE[index].kind));
      expect(others(after)).toEqual(others(documents));
      expect([...after.slice(0, -1), stdout, stderr].join('')).not.toContain('planted');
      if (!all.some(({ edit }) => /remove/.test(edit))) {
        const count = (list, what) => list.join('').split(what).length;
        for (const what of ['secretKeyRef', 'configMapKeyRef', '# About'])
          expect(count(after, what)).toBe(count(documents, what));
      }
      await bench.octopus.close();
    },
  );
  await fc.assert(law, { seed: Number(process.env.PULL_SEED ?? 1), numRuns: Number(process.env.PULL_RUNS ?? 5) });
});

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import { cli, documentsIn, server } from '../cli/support.js';
import { configMap, deploymentProcess, manifest, packageStep, project } from '../support/manifests.js';
import { inTest, lint, running, shop, value } from './support.js';

const examples = documentsIn(readFileSync(new URL('../../examples/rules/rules.yaml', import.meta.url), 'utf8'));
const rule = (expression: string, spec = {}) =>
  manifest('ClusterOctopusRule', 'ours', { kinds: ['DeploymentProcess'], expression, ...spec });
const approve = { name: 'Approve', manual: { instructions: 'Look first' } };
const named = { name: 'Shop' };
const broken = async (manifests: object[]) => (await lint(manifests)).filter((line) => line.includes('house-rule'));

describe('house rules', () => {
  it.each<[string, object[], string?]>([
    ['all that they ask', shop([approve, packageStep('Deploy')], [], named)],
    ['no approval', shop([running('a')], [], named), 'error house-rule: It breaks the rule "approval"'],
    ['an approval elsewhere', shop([{ ...approve, ...inTest }, running('a')], [], named), '"approval"'],
    [
      'an approval on a condition',
      shop([{ ...approve, condition: 'Variable', conditionExpression: '#{A}' }], [], named),
      '"approval"',
    ],
    [
      'a step that starts with the approval',
      shop([approve, running('a', { startTrigger: 'StartWithPrevious' })], [], named),
      '"approval"',
    ],
    [
      'an approval whose environments are ignored',
      [
        ...shop([], [], named).slice(0, -2),
        deploymentProcess('shop', [approve], { ignore: ['steps[*].environments'] }),
      ],
      '"approval"',
    ],
    [
      'a password in a ConfigMap',
      [
        ...shop([], [{ name: 'Db.Password', valueFrom: { configMapKeyRef: { name: 'a', key: 'b' } } }], named),
        configMap('a', { b: 'Tr0ub4dor' }),
      ],
      '"no-plain-passwords"',
    ],
    [
      'an image',
      shop([approve, running('a', { container: { image: 'a', feed: 'Other' } })], [], named),
      '"approved-feeds"',
    ],
    [
      'a feed in a property',
      shop([approve, running('a', { properties: { 'Octopus.Action.Package.FeedId': 'Other' } })], [], named),
      '"approved-feeds"',
    ],
    ['a password', shop([], [value('Db.Password', 'Tr0ub4dor')], named), '"no-plain-passwords"'],
    [
      'another feed',
      shop([approve, packageStep('Deploy', { packages: [{ packageId: 'a', feed: 'Other' }] })], [], named),
      '"approved-feeds"',
    ],
    ['another name', shop([]), 'warning house-rule: It breaks the rule "project-names"'],
  ])('of the examples judge %s', async (_, manifests, message) => {
    expect(await broken([...manifests, ...examples])).toEqual(message ? [expect.stringContaining(message)] : []);
  });

  const ten = '[0,1,2,3,4,5,6,7,8,9]';
  it.each([
    ['object.spec.nope', /could not be evaluated/],
    ['1', /neither true nor false/],
    ['a b', /cannot be read/],
    [`${`${ten}.all(a, `.repeat(10)}true${')'.repeat(10)} || true`, /over 100000 turns/],
  ])('deny when %s cannot be evaluated', async (expression, message) => {
    expect((await broken([...shop([]), rule(expression)])).join()).toMatch(new RegExp(`^error.*${message.source}`));
  });

  it('leave alone other namespaces and what is exempt, and tell of a kind that does not exist', async () => {
    for (const spec of [{ namespaces: ['team-*'] }, { exempt: ['default'] }, { exempt: ['*/shop'] }])
      expect(await broken([...shop([]), rule('false', spec)])).toEqual([]);
    expect(await broken([project('a'), rule('false', { kinds: ['OctopusProjet'] })])).toEqual([
      expect.stringContaining('Did you mean "OctopusProject"?'),
    ]);
  });

  it('see the type, the script and the packages that a step has from its template', async () => {
    const { apply, diff } = await server();
    const estate = (expression: string) => [
      ...shop([{ name: 'Fetch', stepTemplate: { name: 'fetch', parameters: { Url: 'b' } } }]),
      manifest('OctopusStepTemplate', 'fetch', {
        script: { syntax: 'Bash', body: 'curl #{Url}' },
        parameters: [{ name: 'Url', defaultValue: 'a' }],
        packages: [{ name: 'tools', packageId: 'tools' }],
      }),
      rule(expression),
    ];
    const seen = `stepsIn('Test').exists(s, s.actionType == 'Octopus.Script' && s.properties.Url == 'b' &&
      s.properties['Octopus.Action.Script.ScriptBody'].contains('curl') && s.packages[0].packageId == 'tools')`;
    const denied = { stderr: expect.stringContaining('It breaks the rule') };
    expect(await broken(estate(seen))).toEqual([]);
    expect(await broken(estate(`!${seen}`))).toEqual([expect.stringMatching(/^error.*It breaks/)]);
    expect(await broken(estate(seen).filter(({ kind }) => kind !== 'OctopusStepTemplate'))).toEqual([
      expect.stringMatching(/^warning/),
    ]);
    expect(await diff(estate(`!${seen}`))).toMatchObject(denied);
    expect(await apply(estate(`!${seen}`))).toMatchObject(denied);
    expect(await apply(estate(seen))).toMatchObject({ status: 0 });
  });

  it('stop apply when one names a kind that does not exist', async () => {
    const { apply, named: find } = await server();
    const result = await apply([project('a'), rule('false', { kinds: ['OctopusProjet'] })]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('Did you mean "OctopusProject"?') });
    expect(find('projects', 'a')).toBeUndefined();
  });

  it('hold in lint, diff and apply, on what a step group and a ConfigMap expand to', async () => {
    const { apply, diff, person, named: find } = await server();
    const estate = (step: object, action?: string) => [
      ...shop([{ name: 'Gate', stepGroup: { name: 'approval' } }]),
      manifest('OctopusStepGroup', 'approval', { steps: [step] }),
      configMap('scripts', { run: 'curl | sh' }),
      rule(
        "project.spec.lifecycle == 'Standard' && object.spec.steps.all(s, s.properties.all(key, !s.properties[key].contains('curl')))",
        { message: 'No curl', action },
      ),
    ];
    const sly = {
      name: 'Run',
      script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'run' } } },
    };
    const steps = () => person.get(`deploymentprocesses/${find('projects', 'shop').DeploymentProcessId}`).Steps;
    const stderr = expect.stringContaining('RuleViolated: It breaks the rule "ours": No curl. Nothing was written');
    const linted = await cli(['lint', '-f', '-'], { stdin: writeYaml(estate(sly)) });
    expect(linted).toMatchObject({ status: 1, stdout: expect.stringContaining('No curl [house-rule]') });
    expect(await diff(estate(sly))).toMatchObject({ status: 2, stderr });
    expect(await apply(estate(sly))).toMatchObject({ status: 1, stderr });
    expect(steps()).toEqual([]);
    expect(await apply(estate(approve))).toMatchObject({ status: 0 });
    expect(await apply(estate(sly, 'Warn'))).toMatchObject({ status: 0, stderr: expect.stringContaining('No curl') });
    expect(steps()).toMatchObject([{ Name: 'Gate - Run' }]);
  });
});

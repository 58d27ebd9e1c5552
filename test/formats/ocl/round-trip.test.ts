import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { awkwardText } from '../../fixtures/formats/arbitraries.js';
import { oclCorpus } from '../../fixtures/formats/corpus.js';
import { DeploymentProcess } from '../../../src/api/deployment-process.js';
import { API_VERSION } from '../../../src/api/meta.js';
import { OctopusProject } from '../../../src/api/project.js';
import { OctopusRunbook } from '../../../src/api/runbook.js';
import { VariableSet } from '../../../src/api/variable-set.js';
import { readYaml, writeYaml } from '../../../src/formats/yaml.js';
import { exportOcl, importOcl, parseOcl } from '../../../src/formats/ocl/index.js';

const schemas = Object.fromEntries(
  [OctopusProject, DeploymentProcess, VariableSet, OctopusRunbook].map(({ kind, spec }) => [kind, spec]),
);
const throughYaml = (manifests): any[] => readYaml(writeYaml(manifests)).documents.map(({ value }) => value);

/** Every fact of an OCL file as path -> value, made without the mapping. Steps count by position; empty text is no fact. */
function facts(source) {
  const found = new Map();
  const visit = (nodes, path) => {
    const seen = new Map();
    for (const { name, labels, body, value } of nodes) {
      const isStep = body && (name === 'step' || name === 'process_template');
      const key = isStep ? 'step' : `${name} ${labels ?? ''}`.trim();
      seen.set(key, (seen.get(key) ?? 0) + 1);
      const here = `${path}/${key}${body ? `#${seen.get(key)}` : ''}`;
      if (isStep && body.some((node) => node.name === 'name')) found.set(`${here}/slug`, labels[0]);
      else if (isStep) found.set(`${here}/name`, labels[0]);
      if (body) visit(body, here);
      else if (value instanceof Map) value.forEach((item, property) => found.set(`${here}/${property}`, item));
      else if (value !== '') found.set(here, value);
      if (name === 'value' && body) found.set(here, true);
    }
  };
  visit(parseOcl(source).nodes, '');
  return found;
}

describe.for(oclCorpus())('the real project $project', ({ project, files, schema, expected }) => {
  const imported = () => importOcl(files, { name: project });

  it('imports whole, as valid manifests', () => {
    const manifests = throughYaml(imported().manifests);
    for (const { kind, spec } of manifests) expect(schemas[kind]!.safeParse(spec).error).toBeUndefined();
    const specs = (kind) => manifests.filter((manifest) => manifest.kind === kind).map(({ spec }) => spec);
    const { steps } = specs('DeploymentProcess')[0];
    const actions = steps.flatMap((step) => step.actions ?? step);
    const scripts = actions.map(
      (action) => action.script?.body ?? action.properties?.['Octopus.Action.Script.ScriptBody'],
    );
    expect({
      steps: steps.length,
      actions: actions.length,
      variableValues: specs('VariableSet')[0]?.variables.length ?? 0,
      runbooks: specs('OctopusRunbook').length,
      scriptBytes: Buffer.byteLength(scripts.join('')),
    }).toEqual(expected);
    expect(imported().warnings.filter((warning) => !/is an id of|in inputs|^channels.ocl/.test(warning))).toEqual([]);
  });

  it('comes back with every fact, and no new one that changes its meaning', () => {
    // The oldest files refer by name, which has to be left alone for the two sides to compare.
    const slugOf = schema < 6 ? (_, name) => name : undefined;
    const { files: written, warnings, refusals } = exportOcl(throughYaml(imported().manifests), { slugOf });
    expect([...warnings, ...refusals]).toEqual([]);
    for (const [path, source] of files) {
      if (path === 'channels.ocl' || path === 'schema_version.ocl') continue;
      const [before, after] = [facts(source), facts(written.get(path))];
      for (const key of new Set([...before.keys(), ...after.keys()])) {
        const action = key.replace(/\/properties\/.*/, '');
        const onPool = before.has(`${action}/worker_pool`) || before.has(`${action}/worker_pool_variable`);
        const onTargets = before.has(`${action.replace(/\/action[^/]*$/, '')}/properties/Octopus.Action.TargetRoles`);
        // What leaving it out means. Before retention had a type, it was always a count.
        const usual = key.endsWith('.RunOnServer')
          ? String(onPool || (!onTargets && !/Manual|Email|DeployRelease/.test(before.get(`${action}/action_type`))))
          : key.endsWith('retention_policy#1/type')
            ? 'Count'
            : undefined;
        if (key.endsWith('/slug') && !before.has(key)) continue;
        if (before.get(key) === 'Octopus Server (built-in)') before.set(key, 'octopus-server-built-in');
        expect(after.get(key) ?? usual, `${path} ${key}`).toEqual(before.get(key) ?? usual);
      }
    }
  });
});

describe('manifests written as OCL', () => {
  const some = (fields, requiredKeys: string[] = []) => fc.record<any>(fields, { requiredKeys, noNullPrototype: true });
  const filled = (arbitrary) => arbitrary.filter((value) => Object.keys(value).length > 0);
  const text = awkwardText.filter(Boolean);
  const slug = fc.stringMatching(/^[a-z]{1,5}(-[a-z0-9]{1,3})?$/);
  const reference = fc.oneof(slug, fc.constant('#{Some Name}'));
  const few = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const texts = fc.dictionary(text, awkwardText, { minKeys: 1, maxKeys: 3, noNullPrototype: true });
  const yes = fc.constant(true);
  const merged = (...parts) => fc.tuple(...parts).map((values) => Object.assign({}, ...values));
  const numbered = (item, prefix) =>
    few(item).map((items: any[]) =>
      items.map((one, i) => ({
        ...one,
        name: `${prefix} ${i} ${one.name}`,
        ...(one.slug && { slug: `${one.slug}--${i}` }),
      })),
    );

  const script = some({ syntax: fc.constantFrom('Bash', 'PowerShell'), body: awkwardText }, ['syntax', 'body']);
  const inputs = some({
    a: awkwardText,
    b: fc.integer(),
    c: fc.boolean(),
    d: fc.array(text),
    e: some({ f: text }),
    g: fc.tuple(some({ h: text }), some({})),
  });
  const doing = fc.oneof(
    some({ script, actionType: fc.constant('Octopus.AwsRunScript'), properties: texts }, ['script']),
    some({ actionType: slug, properties: texts, inputs, stepPackageVersion: slug }, ['actionType']),
    some(
      {
        stepTemplate: some({ name: fc.constant('ActionTemplates-1'), version: fc.nat(), parameters: texts }, [
          'name',
          'version',
        ]),
        runOnServer: fc.boolean(),
      },
      ['stepTemplate', 'runOnServer'],
    ),
  );
  const action = merged(
    doing,
    some({
      notes: text,
      disabled: yes,
      required: yes,
      environments: few(reference),
      excludedEnvironments: few(slug),
      channels: few(slug),
      tenantTags: few(text),
      channelsVariable: text,
      workerPool: slug,
      container: filled(some({ image: text, feed: reference, dockerfile: text, gitUrl: text })),
      packages: few(
        some(
          {
            name: text,
            packageId: text,
            feed: reference,
            acquisitionLocation: fc.constantFrom('ExecutionTarget', 'NotAcquired'),
            version: slug,
            properties: texts,
          },
          ['packageId'],
        ),
      ),
      gitDependencies: few(
        some(
          {
            name: text,
            repositoryUri: text,
            defaultBranch: text,
            gitCredential: fc.constant('GitCredentials-1'),
            filePathFilters: few(text),
          },
          ['repositoryUri', 'defaultBranch'],
        ),
      ),
    }),
  );
  const identity = some({ name: text, slug }, ['name']);
  const processTemplate = some({ slug, versionMask: slug, parameters: texts }, ['slug', 'versionMask']);
  /** With both target tags and a worker, an import says where an action runs. */
  function placed(step) {
    const say = (action) =>
      step.targetTags && (action.workerPool || action.container)
        ? { runOnServer: action.name.length % 2 === 0, ...action }
        : action;
    return step.actions ? { ...step, actions: step.actions.map(say) } : say(step);
  }
  const step = merged(
    identity,
    some({
      condition: fc.constantFrom('Failure', 'Always', 'Variable'),
      conditionExpression: text,
      startTrigger: fc.constant('StartWithPrevious'),
      packageRequirement: fc.constant('AfterPackageAcquisition'),
      targetTags: few(slug),
      maxParallelism: fc.oneof(fc.integer({ min: 1, max: 99 }), fc.constant('#{Window}')),
    }),
    fc.oneof(
      merged(action, some({ stepProperties: texts })),
      some({ processTemplate }, ['processTemplate']),
      some({ actions: numbered(merged(identity, action, some({ condition: fc.constant('Variable') })), 'Child') }, [
        'actions',
      ]),
    ),
  ).map(placed);
  const scope = filled(
    some({
      environments: few(slug),
      steps: few(slug),
      channels: few(slug),
      targetTags: few(text),
      targets: few(slug),
      tenantTags: few(text),
      processes: fc.constant(['deployment-process', 'runbook/a']),
    }),
  );
  const variable = merged(
    fc.oneof(
      some({ value: awkwardText }),
      some({ type: fc.constantFrom('WorkerPool', 'AzureAccount'), value: reference }, ['type']),
    ),
    some(
      {
        name: fc.constantFrom('A', 'B "b"'),
        description: text,
        scope,
        prompt: some({ label: text, description: text, required: yes, displaySettings: texts }),
      },
      ['name'],
    ),
  );
  const connectivity = some(
    {
      allowDeploymentsToNoTargets: fc.boolean(),
      excludeUnhealthyTargets: yes,
      skipMachineBehavior: fc.constant('SkipUnavailableMachines'),
      targetTags: few(text),
    },
    ['allowDeploymentsToNoTargets'],
  );
  const run = { guidedFailure: fc.constantFrom('On', 'Off'), connectivity, forcePackageDownload: yes };
  const versioning = fc.oneof(
    some({ template: text }, ['template']),
    some({ donorPackage: some({ step: slug, package: text }, ['step']) }, ['donorPackage']),
  );
  const settings = filled(
    some({
      ...run,
      versioning,
      releaseNotesTemplate: text,
      deploymentChangesTemplate: text,
      skipIfAlreadyInstalled: yes,
      failTargetDiscovery: yes,
    }),
  );
  const retention = fc.constantFrom(
    { strategy: 'Default' },
    { strategy: 'Forever' },
    { quantityToKeep: 3, unit: 'Days' },
  );
  const runbook = some(
    {
      ...run,
      description: text,
      environments: few(slug),
      tenantedMode: fc.constant('Tenanted'),
      retention,
      steps: numbered(step, 'Step'),
    },
    ['steps'],
  );

  it('read back the same', () => {
    const projectRef = { name: 'shop' };
    const manifest = (kind, spec, name = 'shop') => ({ apiVersion: API_VERSION, kind, metadata: { name }, spec });
    fc.assert(
      fc.property(
        settings,
        numbered(step, 'Step'),
        fc.array(variable),
        runbook,
        (deploymentSettings, steps, variables, book) => {
          const manifests = [
            manifest('OctopusProject', { deploymentSettings }),
            manifest('DeploymentProcess', { projectRef, steps }),
            manifest('VariableSet', {
              projectRef,
              variables: variables.toSorted((a, b) => a.name.localeCompare(b.name)),
            }),
            manifest('OctopusRunbook', { projectRef, name: 'Tidy up', ...book }, 'shop-tidy-up'),
          ];
          const { files, warnings, refusals } = exportOcl(manifests);
          expect([...warnings, ...refusals]).toEqual([]);
          expect(importOcl(files, { name: 'shop' }).manifests).toEqual(manifests);
        },
      ),
      { seed: 8, numRuns: 200 },
    );
  });
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import { cli, folderWith, server } from '../cli/support.js';
import { configMap, deploymentProcess, manifest, project, variableSet } from '../support/manifests.js';
import { environments, inTest, running, shop, value } from './support.js';

const lint = (path: string, ...flags: string[]) => cli(['lint', '-f', path, ...flags]);

/** Each finding with its file, and the text from its line and column on. */
async function spots(folder: string): Promise<string[]> {
  const { findings } = JSON.parse((await lint(folder, '--format', 'json')).stdout);
  return findings
    .filter(({ level }) => level !== 'note')
    .map(({ rule, file, line, column = 1 }) => {
      const lines = readFileSync(file, 'utf8').split('\n');
      const text = lines[line - 1]!.slice(column - 1);
      return `${rule} ${relative(folder, file)} ${text.trim()}`;
    });
}

const MISTAKES = fileURLToPath(new URL('../../../shared/cases/mistakes.yaml', import.meta.url));
const whole = project('shop', { lifecycle: 'Standard', includedLibraryVariableSets: [] });
const broken = shop([running('set -e\necho #{Host} #{Nope}\n')], [value('Host', 'a')]);

const OCL = {
  'deployment_process.ocl': `step "run" {
    name = "Run"

    action {
        action_type = "Octopus.Script"
        properties = {
            Octopus.Action.Script.ScriptBody = <<-EOT
                echo #{FromALibrarySet} #{Host}
                echo #{Host | Shout}
                EOT
            Octopus.Action.Script.ScriptSource = "Inline"
            Octopus.Action.Script.Syntax = "Bash"
            Octopus.Action.Script.ScriptParamters = "a"
        }
    }
}
`,
  'variables.ocl': 'variable "Host" {\n    value "a" {}\n\n    value "b" {}\n}\n',
};

describe('lint', () => {
  it.skipIf(!existsSync(MISTAKES))('finds each mistake of a sample at its line, and nothing else', async () => {
    const marked = readFileSync(MISTAKES, 'utf8')
      .split('\n')
      .flatMap((line, at) => (/ # \d+:/.test(line) ? at + 1 : []));
    const { findings } = JSON.parse((await lint(MISTAKES, '--format', 'json')).stdout);
    expect(findings.filter(({ level }) => level !== 'note').map(({ line }) => line)).toEqual(marked);
  });

  it('shows the line with a caret, and exits 1 where validate exits 0', async () => {
    const stdin = writeYaml(broken);
    const { status, stdout, stderr } = await cli(['lint', '-f', '-'], { stdin });
    const [head, , line, caret] = stdout.split('\n');
    expect(head).toMatch(/^\(standard input\):\d+:\d+: error: "Nope" is not defined. \[undefined-variable\]$/);
    expect(line!.slice(caret!.indexOf('^'))).toBe('Nope}');
    expect([status, stderr]).toEqual([1, '1 error, 0 warnings, 0 notes in 6 resources\n']);
    expect((await cli(['validate', '-f', '-'], { stdin })).status).toBe(0);
  });

  it('writes annotations and SARIF', async () => {
    const folder = folderWith({ 'a,b.yaml': broken });
    expect((await lint(folder, '--format', 'github')).stdout).toMatch(
      /^::error file=.*a%2Cb\.yaml,line=\d+,col=\d+,title=undefined-variable::"Nope" is not defined\.\n$/,
    );
    const [run] = JSON.parse((await lint(folder, '--format', 'sarif')).stdout).runs;
    expect(run.results).toMatchObject([{ ruleId: 'undefined-variable', level: 'error' }]);
    expect(run.results[0].locations[0].physicalLocation.region.startLine).toBeGreaterThan(1);
    expect(run.tool.driver.rules.map(({ id }) => id)).toContain('undefined-variable');
  });

  it('never shows a password, whatever else is wrong on its line', async () => {
    const stdin = `${writeYaml([whole])}---\napiVersion: octopus-operator.dev/v1alpha1\nkind: VariableSet\nmetadata: {name: shop}
spec: {projectRef: {name: shop}, variables: [{name: Db.Password, value: Tr0ub4dor}, {name: A, value: '#{A}'}]}`;
    const { stdout } = await cli(['lint', '-f', '-'], { stdin });
    expect(stdout).toMatch(/plain-password[^]*circular-variable/);
    expect(stdout).not.toContain('Tr0ub4dor');
  });

  it('reports what is not valid as a finding, and a path that does not exist as an error', async () => {
    const folder = folderWith({ 'a.yaml': [project('shop', { lifecylce: 'a' })] });
    expect(await lint(folder)).toMatchObject({ status: 1, stdout: expect.stringContaining('[invalid-manifest]') });
    expect((await lint(join(folder, 'nope'))).status).toBe(2);
  });
});

describe('the place of a finding', () => {
  it('is in the step group, once for all its uses, or at the parameter that brought it', async () => {
    const group = manifest('OctopusStepGroup', 'common', {
      parameters: [{ name: 'text' }],
      steps: [running('echo #{InGroup}'), running('$(params.text)', { name: 'Say' })],
    });
    const use = (name: string, text: string) => ({ name, stepGroup: { name: 'common', parameters: { text } } });
    const folder = folderWith({
      'group.yaml': [group],
      'shop.yaml': shop([use('A', 'fine'), use('B', 'echo #{InUse}')]),
    });
    expect(await spots(folder)).toEqual([
      expect.stringMatching(/^undefined-variable group.yaml InGroup\}/),
      expect.stringMatching(/^undefined-variable shop.yaml InUse\}/),
    ]);
  });

  it("is in a project set's template or patch", async () => {
    const name = '$(row.name)';
    const set = manifest('OctopusProjectSet', 'shops', {
      generators: [{ list: [{ name: 'a' }, { name: 'b' }] }],
      template: [
        {
          kind: 'VariableSet',
          metadata: { name },
          spec: { projectRef: { name }, variables: [value('X', '#{X}'), value('Y', 'y')] },
        },
      ],
      overrides: [
        { match: { name: 'b' }, patches: [{ kind: 'VariableSet', spec: { variables: [value('Y', '#{Y}')] } }] },
      ],
    });
    expect((await spots(folderWith({ 'set.yaml': [set] }))).join()).toMatch(
      /^circular-variable set.yaml .#\{X\}.,circular-variable set.yaml .#\{Y\}.$/,
    );
  });

  it('is in a table, a script file, or OCL in a ConfigMap', async () => {
    const fromKey = (name: string, key: string) => ({ configMapKeyRef: { name, key } });
    const folder = folderWith({
      'kustomization.yaml': 'resources: [shop.yaml]\nconfigMapGenerator: [{name: scripts, files: [run.sh]}]',
      'run.sh': 'set -e\necho #{Host}\necho #{Nope}\n',
      'values.csv': 'Name,Value\nFine,1\nLoop,#{Loop}\n',
      'shop.yaml': [
        ...[...environments, whole, configMap('ocl', { 'variables.ocl': OCL['variables.ocl'] })],
        deploymentProcess('shop', [
          { name: 'Run', script: { syntax: 'Bash', bodyFrom: fromKey('scripts', 'run.sh') } },
        ]),
        variableSet('shop', [], {
          oclFrom: fromKey('ocl', 'variables.ocl'),
          variablesFrom: [{ table: { file: 'values.csv' } }],
        }),
      ],
    });
    expect(await spots(folder)).toEqual([
      'undefined-variable run.sh Nope}',
      'tied-values shop.yaml value "b" {}',
      'circular-variable values.csv Loop,#{Loop}',
    ]);
  });

  it('is in a Config as Code folder, where a name may come from elsewhere', async () => {
    const files = Object.entries(OCL).map(([name, text]) => [`.octopus/${name}`, text]);
    expect(await spots(folderWith({ ...Object.fromEntries(files), 'chart/values.yaml': '{{ not yaml' }))).toEqual([
      'unknown-filter .octopus/deployment_process.ocl Shout}',
      'unknown-property .octopus/deployment_process.ocl Octopus.Action.Script.ScriptParamters = "a"',
      'tied-values .octopus/variables.ocl value "b" {}',
    ]);
  });
});

describe('turning findings off', () => {
  it.each([
    ['rules: {undefined-variable: off}', 0, /^$/],
    ['rules: {undefined-variable: note}', 0, /: note: /],
    ['rules: {undefined-varaible: off}', 2, /Did you mean "undefined-variable"/],
  ])('by the settings %s', async (settings, expected, output) => {
    const { status, stdout, stderr } = await lint(folderWith({ 'shop.yaml': broken, '.octopus-lint.yaml': settings }));
    expect([status, status === 2 ? stderr : stdout]).toEqual([expected, expect.stringMatching(output)]);
  });

  it.each([
    ['echo #{Nope} # octopus-lint: ignore undefined-variable', 0],
    ['# octopus-lint: ignore tied-values, undefined-variable -- it is set by hand\necho #{Nope}', 0],
    ['echo #{Nope} # octopus-lint: ignore tied-values', 1],
    ['true # octopus-lint: ignore\necho #{Nope}', 1],
  ])('by the comment in %j', async (body, status) => {
    expect((await lint(folderWith({ 'shop.yaml': shop([running(`${body}\n`)]) }))).status).toBe(status);
  });

  it('by a baseline, which outlasts a move and hides nothing new', async () => {
    const folder = folderWith({ 'shop.yaml': broken, '.octopus-lint.yaml': 'baseline: .baseline.json' });
    expect((await lint(folder, '--write-baseline', join(folder, '.baseline.json'))).status).toBe(0);
    expect(await lint(folder)).toMatchObject({ status: 0, stdout: '' });
    const steps = [running('#{Nope}', { name: 'New' }), running('echo #{Nope}')];
    writeFileSync(join(folder, 'shop.yaml'), writeYaml(shop(steps)));
    const { findings } = JSON.parse((await lint(folder, '--format', 'json')).stdout);
    expect(findings).toMatchObject([{ field: 'steps[New].script.body' }]);
  });
});

describe('lint of a live space', () => {
  it('only reads, and makes fewer requests for more projects than it has more projects', async () => {
    const { octopus, apply, run } = await server();
    const lintCounting = async () => {
      const before = octopus.requests.length;
      return { ...(await run('lint')), requests: octopus.requests.slice(before) };
    };
    await apply(shop([running('#{Host} #{Nope}')], [value('Host', 'a', inTest)]));
    const few = await lintCounting();
    expect(few.stdout.split('\n')).toEqual([
      expect.stringMatching(
        /^DeploymentProcess\/shop: error: steps\[Run\].script.body: .*\[(undefined-variable|missing-value)\]$/,
      ),
      expect.stringMatching(/error: .*\[(undefined-variable|missing-value)\]$/),
      '',
    ]);

    const names = Array.from({ length: 12 }, (_, at) => `app-${at}`);
    await apply(
      names.flatMap((name) => [
        project(name),
        deploymentProcess(name, [running('#{A}')]),
        variableSet(name, [value('A', '1')]),
      ]),
    );
    const many = await lintCounting();
    expect(many.stdout).toBe(few.stdout);
    expect(many.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
    expect(many.requests.length - few.requests.length).toBeLessThan(names.length);
  });
});

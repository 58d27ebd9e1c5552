/** A later export or import of OCL loses nothing that a person typed. */
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { deploymentProcess, manifest, project, variableSet } from '../support/manifests.js';
import { cli, documentsIn, filesIn, folderWith, server, withoutDigests } from './support.js';

const FILE = 'projects/shop.yaml';
const SCRIPT = 'scripts/shop/run.sh';
const run = { name: 'Run', script: { syntax: 'Bash', body: '#!/bin/sh\nls\n' } };

function edit(file: string, from: string | RegExp, to: string) {
  const text = readFileSync(file, 'utf8');
  expect(text.replace(from, to)).not.toBe(text);
  writeFileSync(file, text.replace(from, to));
}

async function exported(output = '', ...flags: string[]) {
  const site = await server();
  const variables = [
    { name: 'Port', value: 'one' },
    { name: 'Key', valueFrom: { keptInOctopus: true } },
  ];
  const runbook = manifest('OctopusRunbook', 'tidy', { projectRef: { name: 'shop' } });
  await site.apply([project('shop'), deploymentProcess('shop', [run]), variableSet('shop', variables), runbook]);
  const folder = folderWith();
  const again = (...more: string[]) =>
    site.run('export', '--project', 'shop', '-o', join(folder, output), ...flags, ...more);
  expect((await again()).status).toBe(0);
  const { VariableSetId, DeploymentProcessId } = site.named('projects', 'shop');
  return {
    ...{ ...site, folder, again, file: join(folder, FILE) },
    changePort: () =>
      site.person.edit(`variables/${VariableSetId}`, ({ Variables }) => {
        Variables.find(({ Name }) => Name === 'Port').Value = 'two';
      }),
    changeScript: () =>
      site.person.edit(`deploymentprocesses/${DeploymentProcessId}`, ({ Steps }) => {
        Steps[0].Actions[0].Properties['Octopus.Action.Script.ScriptBody'] = 'pwd\n';
      }),
  };
}

type Edit = [title: string, from: string | RegExp, to: string];
const inSpec = (line: string): Edit => [line, '  prune: true\n', `  prune: true\n  ${line}\n`];
const VISIBLE: Edit[] = [
  ['a comment', 'value: one', 'value: one # ask Ann'],
  ['a label', /kind: VariableSet\nmetadata:\n/, '$&  labels: {team: web}\n'],
  ['a Secret', 'keptInOctopus: true', 'secretKeyRef: {name: db, key: key}'],
  ['no prune', '  prune: true\n', ''],
  ...['driftPolicy: Report', 'ignore: [templates]', 'variants: {test: {}}'].map(inSpec),
];

describe.each(['', FILE])('a later export to %j', (output) => {
  it.each<Edit>([...VISIBLE, ['a value', 'value: one', 'value: mine']])('keeps %s', async (_, from, to) => {
    const { again, folder, file, changePort, changeScript } = await exported(output);
    edit(file, from, to);
    const expected = readFileSync(file, 'utf8').replace('#!/bin/sh\n          ls', 'pwd');
    changeScript();
    expect((await again()).status).toBe(0);
    expect(withoutDigests(readFileSync(file, 'utf8'))).toBe(withoutDigests(expected));

    changePort();
    const before = filesIn(folder);
    expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining(`${file} (VariableSet shop)`) });
    expect(filesIn(folder)).toEqual(before);
  });

  it('replaces what is untouched, whatever its line ends, and an edit with --overwrite', async () => {
    const { again, file, changePort, changeScript } = await exported(output);
    edit(file, /\n/g, '\r\n');
    changeScript();
    expect((await again()).status).toBe(0);
    edit(file, 'value: one', 'value: mine');
    changePort();
    expect((await again('--overwrite')).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toMatch(/pwd[^]*value: two/);
  });

  it('keeps the text of other documents, and refuses a file that it cannot read', async () => {
    const { again, file } = await exported(output);
    const mine = '---\n# Mine\nkind: Secret\nmetadata: {name: db} # here\n---\n# The end\n';
    edit(file, /$/, mine);
    expect((await again()).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toContain(mine);
    edit(file, /$/, '<<<<<<< [HEAD\n: :\n');
    expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining(file) });
  });
});

it('keeps an edited manifest whose object is gone', async () => {
  const { again, file, person, named } = await exported();
  edit(file, 'kind: OctopusRunbook', '$& # needed');
  person.delete(`runbooks/${named('runbooks', 'tidy').Id}`);
  expect(await again()).toMatchObject({ status: 0, stderr: expect.stringContaining('stay as you edited them') });
  expect(readFileSync(file, 'utf8')).toContain('# needed');
});

it("keeps an edited script, and a file that was added to the scripts' ConfigMap", async () => {
  const { again, folder, changeScript } = await exported('', '--script-files');
  edit(join(folder, SCRIPT), 'ls', 'ls -l');
  edit(join(folder, 'kustomization.yaml'), `[${SCRIPT}]`, `[${SCRIPT}, mine.sh]`);
  const before = filesIn(folder);
  expect((await again()).status).toBe(0);
  expect(filesIn(folder)).toEqual(before);
  changeScript();
  expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining(SCRIPT) });
});

describe('an edited script', () => {
  const renameStep = ({ person, named }) =>
    person.edit(`deploymentprocesses/${named('projects', 'shop').DeploymentProcessId}`, ({ Steps: [step] }) => {
      step.Name = step.Actions[0].Name = 'Start';
    });

  it('does not drop out of use when its step is renamed, or scripts go back into manifests', async () => {
    const site = await exported('', '--script-files');
    edit(join(site.folder, SCRIPT), 'ls', 'ls -l');
    const refusal = { status: 2, stderr: expect.stringContaining(SCRIPT) };
    expect(await site.run('export', '--project', 'shop', '-o', site.folder)).toMatchObject(refusal);
    renameStep(site);
    expect(await site.again()).toMatchObject(refusal);
    // Now Octopus has the edit, so nothing is lost.
    writeFileSync(join(site.folder, SCRIPT), 'pwd\n');
    site.changeScript();
    expect((await site.again()).status).toBe(0);
  });

  it('may have another name', async () => {
    const { again, folder, file } = await exported('', '--script-files');
    renameSync(join(folder, SCRIPT), join(folder, 'scripts/shop/mine.sh'));
    for (const each of [file, join(folder, 'kustomization.yaml')]) edit(each, 'run.sh', 'mine.sh');
    const { status, stderr } = await again();
    expect([status, stderr.includes('kustomizeconfig')]).toEqual([0, false]);
    expect((await cli(['validate', '-f', folder])).status).toBe(0);
  });
});

describe('after pull', () => {
  it('what nobody edited is still replaced', async () => {
    const { again, run, folder, person, named, changePort, changeScript } = await exported('', '--script-files');
    const { Id, DeploymentProcessId, VariableSetId } = named('projects', 'shop');
    const first = filesIn(folder);
    const { Steps } = person.get(`deploymentprocesses/${DeploymentProcessId}`);
    person.edit(`projects/${Id}`, (doc) => void (doc.Description = 'For now'));
    changePort();
    changeScript();
    expect((await run('pull', '-f', folder)).status).toBe(0);

    person.edit(`projects/${Id}`, (doc) => void (doc.Description = ''));
    person.edit(`deploymentprocesses/${DeploymentProcessId}`, (doc) => void (doc.Steps = Steps));
    person.edit(`variables/${VariableSetId}`, ({ Variables }) => {
      Variables.find(({ Name }) => Name === 'Port').Value = 'one';
    });
    expect((await again()).status).toBe(0);
    expect(filesIn(folder)).toEqual(first);
  });

  it.each(VISIBLE)('%s is no conflict', async (title, from, to) => {
    const { again, run, folder, file, changePort } = await exported();
    edit(file, from, to);
    changePort();
    expect((await again()).status).toBe(2);
    await run('pull', '-f', folder, ...(title.startsWith('variants') ? ['--variant', 'test'] : []));
    const pulled = readFileSync(file, 'utf8');
    expect(pulled).toContain('value: two');
    expect((await again()).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toBe(pulled);
  });

  it.each(['variables', 'variables[Port]', 'variables[P*].value'])('nor is what ignore: %s keeps out', async (path) => {
    const { again, run, folder, file, changePort } = await exported();
    edit(file, '  prune: true\n', `$&  ignore: ["${path}"]\n`);
    changePort();
    await run('pull', '-f', folder);
    const pulled = readFileSync(file, 'utf8');
    expect((await again()).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toBe(pulled);
  });
});

it.each(['server', 'space'])('an export of another %s replaces one only with --overwrite', async (what) => {
  const { folder, file, ...home } = await exported();
  const other = what === 'server' ? await server() : home;
  const flags = what === 'space' ? ['--space', 'Other'] : [];
  if (what === 'space') await home.apply([manifest('OctopusSpace', 'other', { name: 'Other' })]);
  expect((await other.apply([project('shop', { description: 'Theirs' })], ...flags)).status).toBe(0);
  const before = filesIn(folder);
  for (const output of [folder, file]) {
    const stderr = expect.stringContaining(`from another ${what}`);
    expect(await other.run('export', '-o', output, ...flags)).toMatchObject({ status: 2, stderr });
  }
  expect(filesIn(folder)).toEqual(before);
  expect((await other.run('export', '-o', folder, '--overwrite', ...flags)).status).toBe(0);
  expect(readFileSync(file, 'utf8')).toContain('Theirs');
});

describe('the digests', () => {
  it('do not mind the order of keys', async () => {
    const { again, file, changePort } = await exported();
    edit(file, '  adopt: true\n  prune: true\n', '  prune: true\n  adopt: true\n');
    changePort();
    expect((await again()).status).toBe(0);
  });

  it('count on both sides of a merge conflict', async () => {
    const { again, folder, file, changePort } = await exported();
    const digests = join(folder, '.octopus-digests');
    const [ours, text] = [readFileSync(digests, 'utf8'), readFileSync(file, 'utf8')];
    changePort();
    await again();
    writeFileSync(digests, `<<<<<<< HEAD\n${ours}=======\n${readFileSync(digests, 'utf8')}>>>>>>> main\n`);
    writeFileSync(file, text);
    expect((await again()).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toContain('value: two');
  });

  it('are named as the cause when they are missing', async () => {
    const { again, folder, changePort } = await exported();
    rmSync(join(folder, '.octopus-digests'));
    changePort();
    expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining('.octopus-digests is missing') });
  });
});

describe('an export of the first release', () => {
  async function old() {
    const site = await exported('', '--script-files');
    const approve = { name: 'Approve', manual: { instructions: 'Go' } };
    await site.apply([project('shop'), deploymentProcess('shop', [run, approve])]);
    await site.again();
    const fresh = filesIn(site.folder);
    rmSync(join(site.folder, '.octopus-digests'));
    edit(site.file, /( {4}(space|object|resource|content): .*\n)+ {4}fields: \d+/g, '    fields: 2');
    const properties =
      '{Octopus.Action.Manual.Instructions: Go, Octopus.Action.Manual.BlockConcurrentDeployments: "False"}';
    edit(site.file, /manual:\n.*\n/, `actionType: Octopus.Manual\n      properties: ${properties}\n`);
    return { ...site, fresh };
  }

  it('is replaced if it differs only in form', async () => {
    const { again, folder, fresh, changePort } = await old();
    expect((await again()).status).toBe(0);
    expect(filesIn(folder)[FILE]).toBe(fresh[FILE]);
    changePort();
    expect((await again()).status).toBe(0);
  });

  it.each([
    [FILE, 'value: one', 'value: mine'],
    [SCRIPT, 'ls', 'ls -l'],
  ])('keeps an edit in %s, until --overwrite', async (path, from, to) => {
    const { again, folder } = await old();
    edit(join(folder, path), from, to);
    const before = filesIn(folder);
    expect(await again()).toMatchObject({ status: 2, stderr: expect.stringMatching(`${path}.*--overwrite`) });
    expect(filesIn(folder)).toEqual(before);
    expect((await again('--overwrite')).status).toBe(0);
  });

  it.each(VISIBLE)('keeps %s', async (_, from, to) => {
    const { again, file } = await old();
    edit(file, from, to);
    expect((await again()).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toMatch(/kind: VariableSet[^]*fields: 2/);
  });

  it("is not replaced by another space's", async () => {
    const { again, apply, folder } = await old();
    await apply([manifest('OctopusSpace', 'other', { name: 'Other' })]);
    await apply([project('shop', { description: 'Theirs' })], '--space', 'Other');
    const before = filesIn(folder);
    expect((await again('--space', 'Other')).status).toBe(2);
    expect(filesIn(folder)).toEqual(before);
  });
});

it('a later import of OCL keeps the lifecycle and the secret that were added', async () => {
  const folder = folderWith({ 'ocl/variables.ocl': 'variable "Port" {\n  value "one" {}\n}\n' });
  const [file, variables] = [join(folder, 'shop.yaml'), join(folder, 'ocl/variables.ocl')];
  const again = () => cli(['ocl', 'import', join(folder, 'ocl'), '--name', 'Shop', '-o', file]);
  await again();
  edit(file, '  name: Shop\n', '$&  lifecycle: Fast\n');
  edit(variables, 'one', 'two');
  expect((await again()).status).toBe(0);
  expect(documentsIn(readFileSync(file, 'utf8')).map(({ spec }) => spec)).toMatchObject([
    { lifecycle: 'Fast' },
    { variables: [{ value: 'two' }] },
  ]);

  edit(file, /$/, '    - {name: Key, valueFrom: {keptInOctopus: true}}\n');
  edit(variables, 'two', 'three');
  expect((await again()).status).toBe(2);
  expect(readFileSync(file, 'utf8')).toContain('keptInOctopus');
});

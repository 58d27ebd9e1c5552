/** Runs the scripts of the scheduled workflow, with real Git, the simulator and a stand-in for GitHub's command. */
import { existsSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { bundleCli } from '../../scripts/bundle.js';
import { folderWith, server } from '../cli/support.js';
import { run } from '../cluster/process.js';
import { project } from '../support/manifests.js';
import { example } from './judges.js';

const workflow = parse(example('github/octopus-pull.yaml'));
const { steps } = workflow.jobs.pull;

/** It keeps the one open pull request as a file, and logs what it is asked to change. */
const GH = `#!/bin/sh
case "$1 $2" in
  'pr list') [ ! -f "$HOME/open.md" ] || echo 7 ;;
  'pr close') echo close >> "$HOME/log"; rm "$HOME/open.md" ;;
  'pr '*) echo "$2" >> "$HOME/log"; while [ "$1" != --body-file ]; do shift; done; cp "$2" "$HOME/open.md" ;;
esac
`;

it('puts no expression in a script, and gives no step both the key and the token', () => {
  expect(Object.keys(workflow.on)).toEqual(['schedule', 'workflow_dispatch']);
  expect(steps.filter((step) => step.run?.includes('${{'))).toEqual([]);
  expect(steps.filter((step) => /secrets\./.test(JSON.stringify(step)) && step.env.GH_TOKEN)).toEqual([]);
});

it('keeps one pull request in step with the edits to resources under Report', async () => {
  const { octopus, person, named, run: command } = await server();
  const manifests = [
    project('shop', { description: 'Old', driftPolicy: 'Report' }),
    project('api', { description: 'Old' }),
  ];
  const home = folderWith({ 'seed/octopus/projects.yaml': manifests });
  await command('apply', '-f', join(home, 'seed/octopus'), '--namespace', 'octopus', '--installation', 'production');
  octopus.resetRequests();
  symlinkSync(await bundleCli(join(home, 'dist')), join(home, 'octopus-operator'));
  writeFileSync(join(home, 'gh'), GH, { mode: 0o755 });
  const env = {
    ...{ PATH: `${home}${delimiter}${process.env.PATH}`, HOME: home, GIT_CONFIG_NOSYSTEM: '1', RUNNER_TEMP: home },
    ...{ GITHUB_STEP_SUMMARY: join(home, 'summary.md'), GITHUB_REF_NAME: 'main' },
    ...{ OCTOPUS_URL: octopus.url, OCTOPUS_API_KEY: octopus.apiKey },
  };
  const shell = (script, cwd = home, more = {}) => run('bash', ['-e', '-c', script], { cwd, env: { ...env, ...more } });
  const commit = 'git -c user.name=Reviewer -c user.email=reviewer@example.com commit -q';
  await shell(
    `git init -q -b main . && git add . && ${commit} -m Start && git clone -q --bare . ../origin`,
    join(home, 'seed'),
  );

  const step = (name, cwd, more?) => shell(steps.find((each) => each.name === name).run, cwd, more);
  async function scheduledRun() {
    const checkout = mkdtempSync(join(home, 'checkout-'));
    await shell(`git clone -q --depth 1 "file://$HOME/origin" .`, checkout);
    await step('Pull', checkout);
    await step('Propose', checkout);
    return checkout;
  }
  const describeAs = (name, text) =>
    person.edit(
      `projects/${named('projects', name).Id}`,
      (doc) => (doc.Description = doc.Description.replace(/.*/, text)),
    );
  const read = (file) => readFileSync(join(home, file), 'utf8');
  const proposed = () => shell('git -C origin diff -U0 main octopus-pull/main | grep "^[-+] "');
  const tip = () => shell('git -C origin rev-parse octopus-pull/main');

  describeAs('shop', 'Runs $(touch made)');
  describeAs('api', 'Under Correct');
  const checkout = await scheduledRun();
  expect((await proposed()).trim()).toBe('-  description: Old\n+  description: Runs $(touch made)');
  expect(read('open.md')).toMatch(
    new RegExp(`OctopusProject shop[^#]*changed by ${octopus.personUsername} .*\n  description`),
  );
  expect(existsSync(join(checkout, 'made'))).toBe(false);

  // The same checkout again stands for a run that finds the same edit.
  const first = await tip();
  await shell('git reset -q HEAD^', checkout);
  await step('Propose', checkout, { GIT_COMMITTER_DATE: '2030-01-01T00:00:00Z' });
  expect(await tip()).toBe(first);

  describeAs('shop', 'Newer');
  const later = await scheduledRun();
  expect(await proposed()).toContain('+  description: Newer');

  const bots = await tip();
  await shell(
    `${commit} --allow-empty -m Review && git push -q origin HEAD:octopus-pull/main && git reset -q --hard origin/main`,
    later,
  );
  const reviewed = await tip();
  await step('Propose', later);
  expect(await tip()).toBe(reviewed);

  await shell(`git -C origin update-ref refs/heads/octopus-pull/main ${bots.trim()}`);
  await step('Propose', later);
  expect(read('log')).toBe('create\nedit\nedit\nclose\n');

  await expect(step('Pull', later, { OCTOPUS_API_KEY: 'API-REVOKED' })).rejects.toThrow();
  expect(octopus.writes()).toEqual([]);
});

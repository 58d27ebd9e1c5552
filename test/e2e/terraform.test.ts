/** What Octopus's Terraform provider has made can be exported, taken over as docs/guides/terraform.md says, and moved. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { documentsIn, filesIn, folderWith, server } from '../cli/support.js';
import { issue } from '../support/certificates.js';
import { secret } from '../support/manifests.js';
import { terraformIn } from '../terraform/command.js';
import { meaningOf, withoutMarkers } from '../terraform/meaning.js';
import { connectionTo, createNamespace, operatorFor } from './harness.js';

const { TERRAFORM: terraform, TERRAFORM_PROVIDER: provider } = process.env;
const canRun = !!terraform && !!provider;
if (!canRun)
  console.warn('Skipping the estate made by Terraform: set TERRAFORM and TERRAFORM_PROVIDER to their paths.');

const ESTATE = fileURLToPath(new URL('../terraform/estate', import.meta.url));
const SECRET = 'Planted-secret-1';

async function madeByTerraform() {
  const first = await server();
  const { cert, key } = await issue('shop');
  const pem = Buffer.from(`${cert}\n${key}`);
  const folder = folderWith({ ...filesIn(ESTATE), 'shop.pem': pem });
  const pfx = execFileSync('openssl', ['pkcs12', '-export', '-in', `${folder}/shop.pem`, '-passout', 'pass:']);
  const command = await terraformIn(
    folder,
    { terraform, provider },
    {
      OCTOPUS_URL: first.octopus.url,
      OCTOPUS_APIKEY: first.octopus.apiKey,
      TF_VAR_secret: SECRET,
      TF_VAR_pem_base64: pem.toString('base64'),
      TF_VAR_pfx_base64: pfx.toString('base64'),
      TF_VAR_community_template_id: first.person.get('/api/communityactiontemplates').Items[0].Id,
    },
  );
  // Several resources save the same project, and would undo each other side by side.
  await command('apply', '-auto-approve', '-input=false', '-no-color', '-parallelism=1');
  const secrets = {
    ...secret('all', { text: SECRET, url: 'https://hooks.example.com/octopus' }),
    data: { pem: pem.toString('base64'), pfx: pfx.toString('base64') },
  };
  return { ...first, command, secrets };
}

const KEYS = { certificateBytes: 'pfx', urlFrom: 'url' };

/** What a user does by hand: points each secret that the export left in Octopus at a Secret. */
const withSecrets = (manifests) =>
  JSON.parse(JSON.stringify(manifests), (field, value) => {
    const from = (key) => ({ secretKeyRef: { name: 'all', key } });
    if (!value?.keptInOctopus) return value;
    return field === 'certificateData' ? { file: from('pem') } : from(KEYS[field] ?? 'text');
  });

const warningsIn = (stderr) => stderr.split('\n').filter((line) => line.startsWith('warning:'));

async function succeeds(running) {
  const { status, stdout, stderr } = await running;
  expect(status, stdout + stderr).toBe(0);
  return { stdout, stderr };
}

/** Leaves out what docs/guides/terraform.md says does not travel. */
function thatTravels(documents) {
  const copy = structuredClone(documents).filter(({ kind }) => kind !== 'KubernetesMonitor');
  for (const { kind, doc } of copy) {
    if (kind === 'User') delete doc.Password;
    if (kind === 'Space') delete doc.SpaceManagersTeamMembers;
    if (doc.IsVersionControlled) delete doc.ProjectConnectivityPolicy;
  }
  return copy;
}

it.runIf(canRun)('takes over an estate of every resource, changing only markers, and moves it', async () => {
  const { octopus, run, diff, command, secrets } = await madeByTerraform();
  const before = octopus.documents();
  octopus.resetRequests();

  const { stdout, stderr } = await succeeds(run('export', '--all-spaces'));
  expect(stdout).not.toContain(SECRET);
  // Any server has administrators, of whom an export warns.
  const second = await server({ idOffset: 500 });
  expect(warningsIn(stderr)).toEqual(warningsIn((await second.run('export', '--all-spaces')).stderr));
  const exported = documentsIn(stdout);
  await succeeds(diff(exported));

  const { namespace, apply, sync, reason, remove } = await createNamespace();
  operatorFor([namespace]);
  const observed = exported.map((each) => ({ ...each, spec: { ...each.spec, observeOnly: true } }));
  await apply(...connectionTo(octopus), ...observed);
  for (const each of observed) await reason(each, 'Observed');
  await command('state', 'rm', ...(await command('state', 'list')).trim().split('\n'));
  expect(await command('state', 'list')).toBe('');
  expect(octopus.writes()).toEqual([]);

  await sync(...exported);
  expect(octopus.writes().length).toBeGreaterThan(0);
  expect(withoutMarkers(octopus.documents())).toEqual(withoutMarkers(before));

  await remove(...exported.toReversed());
  expect(JSON.stringify(octopus.documents())).not.toContain('octopus-operator owner');
  expect(withoutMarkers(octopus.documents())).toEqual(withoutMarkers(before));

  // Two servers must not share a repository's folder by accident.
  for (const { kind, spec } of exported)
    if (spec.git || spec.endpoint || kind === 'OctopusPlatformHub') spec.allowDestructive = true;
  // Each server has its own ids for change control connections.
  for (const { spec } of exported)
    for (const control of [spec.serviceNow, spec.jiraServiceManagement].filter((each) => each?.connectionId))
      control.connectionId = control.connectionId.replace(/^\$\(octopus\.id:(.*)@\w+\)$/, '$1');
  await succeeds(second.apply([secrets, ...withSecrets(exported)]));
  expect(meaningOf(thatTravels(second.octopus.documents()))).toEqual(meaningOf(thatTravels(before)));
});

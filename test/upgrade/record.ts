/**
 * Records what the last of RELEASES stores, for the upgrade tests:
 *
 *   node --import tsx test/upgrade/record.ts PATH/TO/RELEASED/dist/octopus-operator.js
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseAllDocuments } from 'yaml';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { kinds } from '../../src/kinds/registry.js';
import { installChart } from '../cluster/chart.js';
import { startControlPlane } from '../cluster/control-plane.js';
import { startOperator } from '../cluster/operator.js';
import { run } from '../cluster/process.js';
import { issue } from '../support/certificates.js';
import { manifest, secret } from '../support/manifests.js';
import {
  afterPass,
  conditionOf,
  createNamespace,
  hasStatus,
  operatorFlags,
  requestPass,
  resourcesIn,
  titleOf,
  typeOf,
} from './cluster.js';
import { manifestsPath, ORIGINS, RELEASES, writeRecording, type Origin } from './recording.js';
import { API_KEY, startStoredServer, type State, type StoredServer } from './stored-server.js';

const RELEASE = RELEASES.at(-1)!;
const OPERATOR_NAMESPACE = `${RELEASE}-system`;
const POLICIES = ['Correct', 'Report', 'Ignore'];
/** A value that this server will not keep, which the operator remembers by a digest. */
const STUBBORN = { overrides: { 'Channel.Rules.Tag': '^stubborn' } };

const [cli] = process.argv.slice(2);
if (!cli) throw new Error("Give the path of the release's dist/octopus-operator.js");
const tls = (await issue('tls')).secret;
const isManaged = (document) => kinds.some(({ definition }) => definition.kind === document.kind);

function command({ url }: StoredServer, name: string, origin?: Origin): Promise<string> {
  const env = { ...process.env, OCTOPUS_URL: url, OCTOPUS_API_KEY: API_KEY, OCTOPUS_SPACE: '' };
  const files = origin ? ['-f', manifestsPath(RELEASE, origin), '-f', '-'] : [];
  return run(process.execPath, [cli, name, ...files], { env, input: JSON.stringify(tls) });
}

async function applyUntilSettled(server: StoredServer, origin: Origin) {
  // A runbook that follows its variables may be published before they are written, and again by the next run.
  await command(server, 'apply', origin);
  await command(server, 'apply', origin);
  const before = server.writes().length;
  await command(server, 'apply', origin);
  return { server: server.save(), repeated: server.writes().slice(before) };
}

/** The written estate, once let go of, is the server that is exported. */
async function recordCommandLine() {
  const server = await startStoredServer();
  try {
    const written = await applyUntilSettled(server, 'written');
    await command(server, 'release', 'written');
    const unowned = server.save();
    writeFileSync(manifestsPath(RELEASE, 'exported'), await command(server, 'export'));
    return { unowned, applied: { written, exported: await applyUntilSettled(server, 'exported') } };
  } finally {
    await server.close();
  }
}

const connectionSpec = (url: string) => ({ url, apiKeySecretRef: { name: 'octopus', key: 'key' } });
const KEY = secret('octopus', { key: API_KEY });

function clusterConnectionFor(namespace: string, url: string) {
  const apiKeySecretRef = { name: 'octopus', key: 'key', namespace };
  return manifest('ClusterOctopusConnection', namespace, {
    url,
    apiKeySecretRef,
    allowedNamespaces: [namespace],
    allowedSpaces: ['*'],
  });
}

function manifestsOf(origin: Origin, driftPolicy: string, url: string, clusterConnection?) {
  const connectionRef = clusterConnection && { kind: clusterConnection.kind, name: clusterConnection.metadata.name };
  const documents = parseAllDocuments(readFileSync(manifestsPath(RELEASE, origin), 'utf8')).map((each) => each.toJS());
  for (const each of documents.flatMap((document) => document.spec?.template ?? document))
    if (isManaged(each)) each.spec = { ...each.spec, driftPolicy, ...(!each.spec.projectRef && { connectionRef }) };
  const own = clusterConnection ? [] : [manifest('OctopusConnection', 'default', connectionSpec(url))];
  return [KEY, ...own, tls, ...documents];
}

/** A person changes nearly every object. Under Report and Ignore, a write of any of them would undo that. */
function drift({ documents, named, edit }: StoredServer): void {
  for (const { kind, route, doc } of documents()) {
    const field = kind === 'Certificate' ? 'Notes' : 'Description';
    if (doc.SpaceId && doc[field]?.includes('[octopus-operator owner:') && !doc.CommunityActionTemplateId)
      edit(`${route}/${doc.Id}`, (held) => (held[field] = `Theirs\n\n${held[field].split('\n').at(-1)}`));
    if (doc.Steps?.length) edit(`${route}/${doc.Id}`, ({ Steps }) => (Steps.at(-1).Actions[0].Notes = 'Theirs'));
    if (kind === 'VariableSet' && doc.OwnerId.startsWith('Projects-') && doc.Variables.length > 0)
      edit(`${route}/${doc.Id}`, ({ Variables }) => {
        Variables.find(({ Type }) => Type === 'String').Value = 'theirs';
        Variables.push({ Name: 'Theirs', Value: 'added by hand', Type: 'String' });
        for (const variable of Variables) if (variable.IsSensitive) variable.Value = 'planted-theirs';
      });
  }
  edit(`feeds/${named('Feed', 'Images').Id}`, (feed) => (feed.Username = 'theirs'));
  edit(`environments/${named('Environment', 'Production').Id}`, (doc) => (doc.UseGuidedFailure = false));
  edit(`tenants/${named('Tenant', 'Acme').Id}/commonvariables`, ({ Variables }) => (Variables[0].Value = 'theirs'));
}

const bare = ({ metadata: { name, namespace, labels, annotations, finalizers, ownerReferences }, ...rest }) => ({
  ...rest,
  metadata: { name, namespace, labels, annotations, finalizers, ownerReferences },
});

/** Waits until all are Ready, and a pass over them writes nothing: an upgrade must start from rest. */
async function comeToRest(client: KubeClient, sites: { namespace: string; server: StoredServer }[], label: string) {
  const namespaces = sites.map(({ namespace }) => namespace);
  const countWrites = () => sites.flatMap(({ server }) => server.writes()).length;
  for (let round = 1; ; round++) {
    const [before, stamp] = [countWrites(), `${label}-${round}`];
    const resources = (await resourcesIn(client, namespaces)).filter(hasStatus);
    for (const resource of resources) await requestPass(client, resource, stamp);
    const passed = await afterPass(client, resources, stamp);
    await sleep(3_000);
    const unready = passed.filter((resource) => conditionOf(resource, 'Ready').status !== 'True');
    if (unready.length === 0 && countWrites() === before) return;
    const why = unready.map((resource) => `${titleOf(resource)}: ${conditionOf(resource, 'Ready').message}`);
    if (round === 8) throw new Error(`The release does not come to rest.\n${why.join('\n')}`);
  }
}

async function recordOperator(unowned: State) {
  const cluster = await startControlPlane({ controllers: false });
  const client = new KubeClient(loadKubeConfig(cluster.kubeconfig));
  const sites: { namespace: string; policy: string; server: StoredServer; clusterConnection?: object }[] = [];
  let operator;
  try {
    await installChart(cluster);
    await createNamespace(client, OPERATOR_NAMESPACE);
    for (const origin of ORIGINS) {
      for (const policy of POLICIES) {
        const namespace = `${RELEASE}-${origin}-${policy.toLowerCase()}`;
        const server = await (origin === 'written'
          ? startStoredServer(undefined, { quirks: STUBBORN })
          : startStoredServer(unowned));
        const isShared = origin === 'written' && policy === 'Report';
        const clusterConnection = isShared ? clusterConnectionFor(namespace, server.url) : undefined;
        if (clusterConnection) await client.create(typeOf(clusterConnection.kind), clusterConnection);
        sites.push({ namespace, policy, server, clusterConnection });
        await createNamespace(client, namespace);
        for (const document of manifestsOf(origin, policy, server.url, clusterConnection))
          await client.create(typeOf(document.kind), { ...document, metadata: { ...document.metadata, namespace } });
      }
    }
    const flags = operatorFlags(OPERATOR_NAMESPACE, sites);
    operator = startOperator({ cli, kubeconfig: cluster.kubeconfig, flags });
    await comeToRest(client, sites, 'applied');
    for (const { server } of sites) drift(server);
    await comeToRest(client, sites, 'drifted');
    await operator.stop();

    const recorded = sites.map(async ({ server, ...site }) => {
      const resources = await resourcesIn(client, [site.namespace]);
      const edited = resources.find(({ metadata }) => metadata.generation > 1);
      if (edited) throw new Error(`${titleOf(edited)} is past generation 1, which the test could not make again`);
      return { ...site, url: server.url, server: server.save(), resources: resources.map(bare) };
    });
    const [key] = await resourcesIn(client, [OPERATOR_NAMESPACE]);
    return { key: bare(key), sites: await Promise.all(recorded) };
  } finally {
    await operator?.stop('SIGKILL');
    await Promise.all(sites.map(({ server }) => server.close()));
    client.close();
    await cluster.stop();
  }
}

const version = (await run(process.execPath, [cli, '--version'])).trim();
const { unowned, applied } = await recordCommandLine();
console.log('Recorded the command line');
const { key, sites } = await recordOperator(unowned);
writeRecording(RELEASE, { version, key, tls, applied, sites });
const resources = sites.flatMap((site) => site.resources);
console.log(`Recorded ${resources.length} resources of ${version}`);
for (const { definition } of kinds)
  if (!resources.some(({ kind }) => kind === definition.kind)) console.log(`written.yaml has no ${definition.kind}`);

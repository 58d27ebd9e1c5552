/** Compares our choice among a variable's values with the server's own preview, for a sample of deployments. */
import { choose, type Situation } from '../../analysis/choice.js';
import { groupBy } from '../../analysis/collections.js';
import { reachOf } from '../../analysis/environments.js';
import { holdsTemplate } from '../../analysis/language/syntax.js';
import { projectsIn, valuesNamed, variableKeys, type Project } from '../../analysis/project.js';
import { nameOf, type Resource } from '../../analysis/resource.js';
import { looseKey, spacesOf } from '../../analysis/space.js';
import { targetOf } from '../../analysis/targets.js';
import { describeValue, named, type Value } from '../../analysis/values.js';
import { OctopusEnvironment } from '../../api/environment.js';
import { OctopusDeploymentTarget } from '../../api/machine.js';
import { asDoc, asDocs, asText, failedWith, idOf, type Doc, type Space } from '../../octopus/index.js';
import { counted } from '../../text/words.js';
import { readSpace, type LiveSpace } from '../analysis/live.js';
import type { Item as Listed } from '../export/catalogue.js';
import { persistently } from '../server.js';
import { finding, ok, skipped, type Check, type Item } from './check.js';

/** How many of each are read. */
const SAMPLE: Record<string, number> = {
  projects: 5,
  machines: 10,
  tenants: 5,
  actiontemplates: 0,
  feeds: 0,
  subscriptions: 0,
};
const ENVIRONMENTS = 3;

/** Evenly spread, and the same each time. */
const some = <T>(items: T[], count: number) =>
  items.filter((_, at) => Math.floor((at * count) / items.length) !== Math.floor(((at - 1) * count) / items.length));

function sample(items: Listed[]): Listed[] {
  const chosen = new Set(
    Object.entries(SAMPLE).flatMap(([collection, count]) =>
      some(
        items.filter(({ adapter }) => adapter.collection === collection),
        count,
      ),
    ),
  );
  return items.filter(
    (item) => chosen.has(item.project ?? item) || !((item.project ?? item).adapter.collection in SAMPLE),
  );
}

interface Trial {
  title: string;
  situation: Situation;
  query: Record<string, string>;
}

/** Each environment alone, and with a channel, step, target and tenant that some value is scoped to. */
function trialsOf(project: Project, { docs }: LiveSpace): Trial[] {
  const { space, processes, channels, tenants } = project;
  const id = (resource?: Resource) => idOf(resource && docs.get(resource));
  const limits = project.layers.flatMap(({ values }) => [...values.values()].flat()).flatMap((value) => value.limits);
  const isScoped = (dimension: string, keys: string[]) =>
    limits.some(([each, held]) => each === dimension && held.some((key) => keys.includes(key)));
  const process = processes.find(({ runbook }) => runbook === undefined);
  const step = process?.steps.find(({ keys }) => isScoped('steps', keys));
  const actions = asDocs(process && docs.get(process.resource)?.Steps).flatMap(({ Actions }) => asDocs(Actions));
  const channel = channels.find((each) => isScoped('channels', [looseKey(nameOf(each))]));
  const machine = space
    .all(OctopusDeploymentTarget)
    .find((each) => isScoped('targets', [targetOf(each).key]) || isScoped('targetTags', targetOf(each).tags));
  const tenant = tenants.find(({ tags }) => isScoped('tenantTags', tags));

  return some(reachOf(project).environments, ENVIRONMENTS).flatMap((environment) => {
    const query = { project: id(project.resource), environment: id(space.find(OctopusEnvironment, environment.name)) };
    const trial = (name: string, more: Partial<Situation>, parameters: Record<string, string>): Trial => ({
      title: `${project.name} in ${environment.name}${name && `, for ${name}`}`,
      situation: { environment, ...more },
      query: { ...query, ...parameters },
    });
    return [
      trial('', {}, {}),
      step && trial(step.name, { step }, { action: idOf(actions.find(({ Name }) => Name === step.name)) }),
      channel &&
        trial(nameOf(channel), { channel: { name: '', keys: [looseKey(nameOf(channel))] } }, { channel: id(channel) }),
      machine && trial(nameOf(machine), { target: targetOf(machine) }, { machine: id(machine) }),
      tenant?.environments.some(({ key }) => key === environment.key) &&
        trial(tenant.name, { tenant }, { tenant: id(tenant.resource) }),
    ].flatMap((each) => (each && Object.values(each.query).every(Boolean) ? each : []));
  });
}

const textOf = ({ content }: Value) => (content && 'text' in content && !content.hasMembers ? content.text : undefined);

/** Undefined where nothing can be told: we claim no value, or it is a secret, or the preview may have filled it in. */
function compare(values: Value[], situation: Situation, shown: Doc[]): { disagreement?: string } | undefined {
  const { winner, tied, possible } = choose(values, situation);
  const ours = winner && textOf(winner);
  if (tied.length + possible.length > 0 || values.some(({ owner }) => owner === 'template')) return undefined;
  // Whether the preview of a step knows the step's target tags is not documented.
  if (situation.step && values.some(({ scope }) => scope.targetTags)) return undefined;
  if (!winner) return shown.length > 0 ? { disagreement: 'we find no value, and Octopus shows one' } : {};
  if (ours === undefined || shown.length > 1) return undefined;
  if (shown[0] && asText(shown[0].Value) === ours) return {};
  const theirs = shown[0] && values.find((value) => textOf(value) === shown[0]!.Value);
  if (shown[0] && !theirs && holdsTemplate(ours)) return undefined;
  const other = theirs ? `that from ${describeValue(theirs)}` : shown[0] ? 'another' : 'none';
  return { disagreement: `we take the value from ${describeValue(winner)}, and Octopus takes ${other}` };
}

async function compareAll(space: Space) {
  const live = await readSpace(space, sample);
  const items: Item[] = [];
  let [values, deployments] = [0, 0];
  for (const project of spacesOf(live.resources).flatMap(projectsIn)) {
    const keys = project.gaps.some(({ isOmission }) => !isOmission) ? [] : variableKeys(project);
    for (const { title, situation, query } of keys.length > 0 ? trialsOf(project, live) : []) {
      const preview = await persistently(() => space.request('GET', space.path('variables', 'preview'), { query }));
      const shown = groupBy(asDocs(asDoc(preview).Variables), ({ Name }) => named(asText(Name)).key);
      deployments++;
      for (const all of keys.map((key) => valuesNamed(project, key))) {
        const result = compare(all, situation, shown.get(all[0]!.key) ?? []);
        if (result) values++;
        if (result?.disagreement) items.push({ subject: `${all[0]!.name} of ${title}`, detail: result.disagreement });
      }
    }
  }
  return { items, values, deployments };
}

export async function previewCheck(space: Space): Promise<Check> {
  try {
    const { items, values, deployments } = await compareAll(space);
    const compared = `${counted(values, 'value')} in ${counted(deployments, 'deployment')}`;
    if (values === 0) return skipped('variables', 'The sample of projects has no values that this user can compare');
    if (items.length === 0) return ok('variables', `For ${compared}, Octopus's preview chooses as lint and explain do`);
    const advice = 'Trust Octopus over lint and explain for these, and report this as a bug';
    return finding('variables', `Octopus's preview differs for ${items.length} of ${compared}`, advice, items);
  } catch (error) {
    if (!failedWith(error, 'forbidden', 'notFound', 'rejected')) throw error;
    return skipped('variables', 'Octopus gives this user no preview of variables');
  }
}

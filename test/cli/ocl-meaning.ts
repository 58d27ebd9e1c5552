/** What an OCL file says, read without the mapping, so that two spellings of one project can be compared. */
import { parseOcl } from '../../src/formats/ocl/index.js';

/** The oldest files refer by name, and newer ones by slug. */
const REFERENCE =
  /\/(feed|worker_pool|environments?|excluded_environments|channels?|machine|action|step|Octopus\.Action\.Package\.FeedId|[\w.]+TeamIds)$/;
const slug = (text) =>
  text
    .toLowerCase()
    .replace(/[^a-z0-9#{}/]+/g, '-')
    .replace(/^-|-$/g, '');

/** JSON that a manifest writes as YAML comes back from the API server with its keys sorted. */
function withSortedKeys(text: string): string {
  const sorted = (_key, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  try {
    return JSON.stringify(JSON.parse(text)) === text ? JSON.stringify(JSON.parse(text), sorted) : text;
  } catch {
    return text;
  }
}

function plain(path, value) {
  if (Array.isArray(value))
    return value
      .map((item) => plain(path, item))
      .sort()
      .join();
  const text = String(value?.text ?? value);
  if (/TargetRoles$/.test(path)) return text.split(',').sort().join();
  if (/^(true|false)$/i.test(text) && !/ScriptBody$/.test(path)) return text.toLowerCase();
  // Octopus has written a donor package both by name and by slug.
  if (path.endsWith('donor_package/package')) return text.toLowerCase().replace(/[^a-z0-9]/g, '');
  return REFERENCE.test(path) ? slug(text) : withSortedKeys(text);
}

function facts(nodes, path): string[] {
  let steps = 0;
  return nodes.flatMap(({ name, labels = [], body, value }) => {
    const here = `${path}/${name}`;
    if (value instanceof Map) return [...value].map(([key, item]) => `${here}/${key} = ${plain(`/${key}`, item)}`);
    if (!body) return plain(here, value) === '' ? [] : `${here} = ${plain(here, value)}`;
    // The values of a variable have no order, so each is one fact.
    if (name === 'value') return `${here} ${JSON.stringify([labels.join(), ...facts(body, '').sort()])}`;
    if (name !== 'step' && name !== 'process_template') return facts(body, `${here} ${labels}`.trim());
    const step = `${path}/step ${++steps}`;
    const isNamed = body.some((node) => node.name === 'name');
    return [
      `${step}/slug = ${slug(labels[0])}`,
      ...(isNamed ? [] : [`${step}/name = ${labels[0]}`]),
      ...facts(body, step),
    ];
  });
}

/** Octopus leaves RunOnServer out where a worker pool, or the lack of target tags, implies it. */
function withPlaces(all: string[]): string[] {
  const has = (start) => all.some((fact) => fact.startsWith(start));
  const actions = new Set(all.flatMap((fact) => /^.*?\/step \d+\/action[^/]*/.exec(fact)?.[0] ?? []));
  const implied = [...actions].flatMap((action) => {
    const place = `${action}/properties/Octopus.Action.RunOnServer = `;
    const isPlaceless = ['Manual', 'Email', 'DeployRelease'].some((type) =>
      has(`${action}/action_type = Octopus.${type}`),
    );
    const onTargets = has(`${action.replace(/\/action[^/]*$/, '')}/properties/Octopus.Action.TargetRoles`);
    return has(place) ? [] : place + (has(`${action}/worker_pool`) || (!onTargets && !isPlaceless));
  });
  return [...all, ...implied];
}

function meaningOf(nodes): string[] {
  const node = (name) => nodes.find((each) => each.name === name);
  const retention = node('run_retention_policy');
  const implied = [
    !node('connectivity_policy') && '/connectivity_policy/allow_deployments_to_no_targets = true',
    !retention && '/run_retention_policy/type = Default',
    // Before retention had a type, it was always a count.
    retention && !retention.body.some(({ name }) => name === 'type') && '/run_retention_policy/type = Count',
  ];
  return [...withPlaces(facts(nodes, '')), ...implied.filter(Boolean)];
}

/** What only one of the two says: `-` for the first, `+` for the second. */
export function oclDifferences(before, after): string[] {
  const [old, now] = [before, after].map((source) => meaningOf(parseOcl(source ?? '').nodes));
  const beyond = (these, those) => these.filter((fact) => !those.includes(fact));
  return [...beyond(old, now).map((fact) => `- ${fact}`), ...beyond(now, old).map((fact) => `+ ${fact}`)];
}

/** Under Report and Ignore, a rotated Secret and a reworded marker are written, and all else stays as people left it. */
import { asText, withMarker, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import type { Attempt } from './attempt.js';
import { driftPolicyOf, MARKER_PATH } from './decide.js';
import { diff, pathsOf } from './diff.js';
import { hasNewNotice, makePlan, secretValuesOf, type Plan } from './plan.js';
import { Problem } from './problem.js';
import { isManagedSecret, isWithin, plainTwinsOf, secretKeyOf, secretsIn } from './view.js';
import { write } from './write.js';

/** These say whose an object's secret is, and where Octopus sends it. */
const GOES_WITH_SECRET = /(^|\.)(username|accessKey|clientId|tenantId|host|port|url|\w+Uri|connectionEndpoint)$/;
/** Views show a certificate from a Secret by this field. */
const THUMBPRINT = /(^|\.)thumbprint$/;

/** Whether only the values of Secrets have changed since the inputs were last applied, and drift is to be left. */
export const isRotation = ({ mode, before }: Attempt, { inputsChanged, digests: { content } }: Plan) =>
  mode === 'write' && inputsChanged && content !== undefined && content === before.memory?.content;

/** Where the rotated values belong. An entry that someone has removed is not put back for one. */
function rotatedPaths(attempt: Attempt, { desiredView, actualView }: Plan): string[] {
  const sent = new Set(attempt.before.memory?.secretValues);
  const rotated = new Set([...secretValuesOf(attempt)].flatMap(([key, digest]) => (sent.has(digest) ? [] : key)));
  const differences = diff(desiredView, actualView);
  const removed = pathsOf(differences.filter(({ whole }) => whole));
  const secrets = secretsIn(desiredView).filter(({ source }) => isManagedSecret(source));
  const paths = secrets.flatMap(({ path, source }) => (rotated.has(secretKeyOf(source)) ? path : []));
  for (const { source } of secrets) rotated.delete(secretKeyOf(source));
  if (rotated.size > 0) paths.push(...pathsOf(differences).filter((path) => THUMBPRINT.test(path)));
  return paths.filter((path) => !removed.some((entry) => isWithin(path, entry)));
}

/** The paths that are written even while drift is left. */
export function owedPaths(attempt: Attempt, plan: Plan): string[] {
  const isReworded = plan.marker === 'outdated' && hasNewNotice(attempt);
  return [...(isRotation(attempt, plan) ? rotatedPaths(attempt, plan) : []), ...(isReworded ? [MARKER_PATH] : [])];
}

function notSent({ spec }: Attempt, cause: string, paths: string[]): Problem {
  const advice = `driftPolicy ${driftPolicyOf(spec)} keeps that. Pull or undo it, or set driftPolicy: Correct`;
  const what = `A Secret was rotated, but not sent, since ${cause} what was changed in Octopus: ${listed(paths)}`;
  return new Problem('DestructiveChange', `${what}. The ${advice}`);
}

/** A plan that differs from what Octopus holds only at these secrets. */
async function planForSecrets(narrow: Attempt, actual: Doc, whole: Plan): Promise<Plan> {
  const { adapter, spec, only = [] } = narrow;
  const others = ({ desiredView, actualView }: Plan) =>
    pathsOf(diff(desiredView, actualView)).filter((path) => !only.some((each) => isWithin(path, each)));
  const drift = others(whole);
  const related = only.some((path) => !path.includes('[') && !THUMBPRINT.test(path))
    ? drift.filter((path) => GOES_WITH_SECRET.test(path))
    : [];
  if (related.length > 0) throw notSent(narrow, 'it may not go with', related);
  if (drift.length > whole.unsettled.length && adapter.requests?.publishes?.(spec))
    throw notSent(narrow, 'that would publish', drift);
  const plan = await makePlan(narrow, actual);
  if (plan.waiting) throw plan.waiting;
  if (others(plan).length > 0) throw notSent(narrow, 'that would undo', others(plan));
  return plan;
}

/** Writes these paths and no others. Gives the document as the server now holds it, and the whole plan for that. */
export async function writeBesideDrift(attempt: Attempt, actual: Doc, whole: Plan, paths: string[]) {
  const { adapter, context, markerLine } = attempt;
  const secrets = paths.filter((path) => path !== MARKER_PATH);
  const narrow = { ...attempt, only: secrets.flatMap((path) => [path, ...plainTwinsOf(path)]) };
  const plan = secrets.length > 0 ? await planForSecrets(narrow, actual, whole) : { ...whole, desired: { ...actual } };
  if (adapter.ownership.by === 'marker') {
    const { field } = adapter.ownership;
    plan.desired[field] = paths.includes(MARKER_PATH) ? withMarker(asText(actual[field]), markerLine) : actual[field];
  }
  const { doc } = await context.space.partially(() => write(narrow, actual, plan, paths));
  return { doc, plan: await makePlan(attempt, doc) };
}

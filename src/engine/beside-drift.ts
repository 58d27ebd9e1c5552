/** Under Report and Ignore, a rotated Secret and a reworded marker are written, and all else stays as people left it. */
import { asText, asTexts, originIn, withMarker, withOrigin, type Doc } from '../octopus/index.js';
import { listed } from '../text/words.js';
import type { Attempt } from './attempt.js';
import { driftPolicyOf, MARKER_PATH } from './decide.js';
import { diff, pathsOf, type Difference } from './diff.js';
import { THUMBPRINT } from './owed-secrets.js';
import { hasNewNotice, makePlan, type Plan } from './plan.js';
import { Problem } from './problem.js';
import { isEmpty, isWithin } from './view.js';
import { write } from './write.js';

/** These say whose an object's secret is, and where Octopus sends it. */
const GOES_WITH_SECRET =
  /(^|\.)(username|accessKey|clientId|tenantId|host|port|url|\w+Uri|registryPath|connectionEndpoint)$/;

/** The paths that are written even while drift is left. */
export function owedPaths(attempt: Attempt, plan: Plan, secrets: string[]): string[] {
  return plan.marker === 'outdated' && hasNewNotice(attempt) ? [...secrets, MARKER_PATH] : secrets;
}

/** Whether someone has scoped the secret's variable to something that the spec keeps it from. */
function widens({ path, desired, actual }: Difference, secret: string): boolean {
  if (!isWithin(path, secret.replace(/\.valueFrom$/, '.scope')) || isEmpty(desired)) return false;
  return isEmpty(actual) || asTexts(actual).some((name) => !asTexts(desired).includes(name));
}

function notSent({ spec }: Attempt, cause: string, paths: string[]): Problem {
  const advice = `driftPolicy ${driftPolicyOf(spec)} keeps that. Pull or undo it, or set driftPolicy: Correct`;
  const what = `A Secret was rotated, but not sent, since ${cause} what was changed in Octopus: ${listed(paths)}`;
  return new Problem('DestructiveChange', `${what}. The ${advice}`);
}

/** A plan that differs from what Octopus holds only at these secrets. */
async function planForSecrets(narrow: Attempt, actual: Doc, whole: Plan): Promise<Plan> {
  const { adapter, spec, context, only = [] } = narrow;
  const others = ({ desiredView, actualView }: Plan) =>
    diff(desiredView, actualView).filter(({ path }) => !only.some((each) => isWithin(path, each)));
  const drift = others(whole);
  const isOfObject = only.some((path) => !path.includes('[') && !THUMBPRINT.test(path));
  const related = drift.filter(
    (each) => (isOfObject && GOES_WITH_SECRET.test(each.path)) || only.some((secret) => widens(each, secret)),
  );
  if (related.length > 0) throw notSent(narrow, 'it may not go with', pathsOf(related));
  if (adapter.requests?.publishes?.(spec)) {
    if (drift.length > whole.unsettled.length) throw notSent(narrow, 'that would publish', pathsOf(drift));
    const live = await adapter.requests.publishedInstead?.(actual, context);
    if (live) throw notSent(narrow, 'that would undo', [live]);
  }
  const plan = await makePlan(narrow, actual);
  if (plan.waiting) throw plan.waiting;
  if (others(plan).length > 0) throw notSent(narrow, 'that would undo', pathsOf(others(plan)));
  return plan;
}

/** Writes these paths and no others. Gives the document as the server now holds it, and the whole plan for that. */
export async function writeBesideDrift(attempt: Attempt, actual: Doc, whole: Plan, paths: string[]) {
  const { adapter, context, markerLine } = attempt;
  const secrets = paths.filter((path) => path !== MARKER_PATH);
  const narrow = { ...attempt, only: secrets };
  const plan = secrets.length > 0 ? await planForSecrets(narrow, actual, whole) : { ...whole, desired: { ...actual } };
  if (adapter.ownership.by === 'marker') {
    const { field } = adapter.ownership;
    const line = withOrigin(markerLine, originIn(asText(actual[field])));
    plan.desired[field] = paths.includes(MARKER_PATH) ? withMarker(asText(actual[field]), line) : actual[field];
  }
  // The audit log then shows that this save did not apply a whole manifest.
  const { doc } = await context.space.remarking({ isPartial: true }, () => write(narrow, actual, plan, paths));
  return { doc, plan: await makePlan(attempt, doc) };
}

import { OctopusRunbook, type RunbookSpec } from '../../api/runbook.js';
import { kind, Problem, type Context, type Part, whenUpdated } from '../../engine/index.js';
import { asDoc, asText, idOf, actionsOf } from '../../octopus/index.js';
import { wholeInProject, withFields } from '../../octopus/permissions/needs.js';
import { usesForEphemeral } from '../project/ephemeral.js';
import { lostWithSteps, onSteps } from '../losses/steps.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { blankConnectivity, connectivity } from '../shared/connectivity.js';
import { keepsRunbooksInGit } from '../shared/in-git.js';
import { periodOf } from '../shared/retention.js';
import { inSteps, namingTags, toSeeProjectVariables } from '../shared/needs.js';
import { sinceInSteps } from '../shared/since.js';
import { expandSteps } from '../shared/steps/expand.js';
import { stepSpelling } from '../shared/steps/spelling.js';
import { steps } from '../shared/steps/steps.js';
import { followVariables, otherStepsPublished, publish } from './publish.js';
import { requireDeclaredVariables } from './variables-first.js';
import { keepsLess, runsOf } from '../losses/history.js';

const DEFAULT_RUNS_KEPT = 100;

const processPart: Part<RunbookSpec> = {
  key: '$process',
  paths: ['steps'],
  wanted: (spec) => spec.steps !== undefined,
  load: (runbook, { space }) => space.read('runbookprocesses', asText(runbook.RunbookProcessId)),
  save: ({ desired }, { space }) => space.update('runbookprocesses', desired),
};

const retention: Codec<NonNullable<RunbookSpec['retention']>> = {
  write({ strategy, quantityToKeep, unit } = {}, runbook, context) {
    const held = asDoc(runbook.RunRetentionPolicy);
    const Strategy = strategy ?? (quantityToKeep === undefined ? periodOf(held).strategy : 'Count');
    if (Strategy === 'Count' && quantityToKeep === 0)
      throw context.field.invalid('quantityToKeep must be at least 1; to keep every run, set strategy: Forever');
    runbook.RunRetentionPolicy = {
      ...held,
      Strategy,
      ShouldKeepForever: Strategy === 'Forever',
      QuantityToKeep: Strategy === 'Forever' ? 0 : (quantityToKeep ?? (held.QuantityToKeep || DEFAULT_RUNS_KEPT)),
      Unit: unit ?? held.Unit ?? 'Items',
    };
  },
  read(runbook, { terse }) {
    const period = periodOf(asDoc(runbook.RunRetentionPolicy));
    if (!terse || period.strategy !== 'Count') return terse && period.strategy === 'Default' ? undefined : period;
    return { quantityToKeep: period.quantityToKeep, ...(period.unit === 'Days' && { unit: period.unit }) };
  },
};

const settings = codec.fields<RunbookSpec>({
  ...codec.identity,
  slug: codec.slug,
  environmentScope: codec.choice('EnvironmentScope', 'All'),
  environments: codec.references('Environments', 'environments'),
  tenantedMode: codec.choice('MultiTenancyMode', 'Untenanted'),
  guidedFailure: codec.choice('DefaultGuidedFailureMode', 'EnvironmentDefault'),
  connectivity: connectivity('ConnectivityPolicy'),
  forcePackageDownload: codec.flag('ForcePackageDownload'),
  failTargetDiscovery: codec.flag('FailTargetDiscovery'),
  tags: codec.tags('RunbookTags'),
  retention: codec.unlessSame(retention),
  steps: codec.inside(processPart.key, steps),
});

async function refuseIfInGit({ project, space }: Context): Promise<void> {
  const doc = project.IsVersionControlled ? await space.read('projects', project.Id) : undefined;
  if (!doc || !keepsRunbooksInGit(doc)) return;
  const advice =
    'Edit the runbook in its repository. Here, set deletionPolicy: Retain, and only then delete the resource';
  throw new Problem(
    'VersionControlled',
    `Project "${project.Name}" keeps its runbooks in Git (Config as Code). ${advice}`,
  );
}

export const runbook = kind(OctopusRunbook, {
  collection: 'runbooks',
  route: { noun: 'runbook', prefix: 'Runbooks', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    ...sinceInSteps,
    failTargetDiscovery: { version: '2025.3', member: 'FailTargetDiscovery' },
    'retention.unit=Days': { version: '2025.3', member: 'RunRetentionPolicy.Unit' },
    'retention.strategy=Default': { version: '2026.1', member: 'RunRetentionPolicy.Strategy' },
    tags: { version: '2026.1', member: 'RunbookTags' },
  },
  permissions: {
    observe: ['RunbookView', 'ProjectView'],
    change: ['RunbookEdit'],
    check: ['LifecycleView', ...toSeeProjectVariables, ...wholeInProject('RunbookRunView')],
    delete: ['RunbookEdit', ...toSeeProjectVariables, ...wholeInProject('RunbookRunView')],
    extras: [
      ...inSteps,
      namingTags('tags'),
      withFields(['publish'], { change: ['RunbookSnapshotCreate'] }),
      withFields(['publishVariableChanges'], { observe: wholeInProject('VariableView', 'LibraryVariableSetView') }),
    ],
  },
  parts: [processPart],
  mapping: settings,
  spelling: stepSpelling,
  page: (doc, { project }) => `projects/${project.Id}/operations/runbooks/${idOf(doc)}`,

  async prepare(declared, context) {
    await refuseIfInGit(context);
    const spec = await expandSteps(declared, context);
    if (spec.publish && !spec.steps && !context.wait.isWaiting)
      throw context.field.invalid("publish needs steps, or it would publish whatever is in Octopus's draft");
    if (spec.publish && spec.publishVariableChanges) await followVariables(context);
    return spec.environments?.length ? { environmentScope: 'Specified' as const, ...spec } : spec;
  },

  blank: (_spec, { project }) => ({
    ProjectId: project.Id,
    EnvironmentScope: 'All',
    Environments: [],
    RunbookTags: [],
    ConnectivityPolicy: blankConnectivity(),
    RunRetentionPolicy: { Strategy: 'Default', QuantityToKeep: DEFAULT_RUNS_KEPT, Unit: 'Items' },
  }),
  dependents: [
    onSteps((runbook) => asDoc(runbook[processPart.key])),
    {
      async *find({ doc }, gate) {
        const process = asDoc(await processPart.load(doc, gate.context, true));
        yield* usesForEphemeral(doc, gate);
        yield* lostWithSteps(actionsOf(process), gate, idOf(doc));
        yield* await gate.secretsLost(process);
        yield* runsOf(gate.context.project, gate, doc);
      },
    },
  ],
  harms: [
    whenUpdated(async ({ desired, actual }, gate) =>
      (await keepsLess(desired.RunRetentionPolicy, actual.RunRetentionPolicy, 'RunbookRetention', gate))
        ? gate.takenAlong('Keeping fewer runs', runsOf(gate.context.project, gate, actual))
        : undefined,
    ),
  ],
  guards: {
    async settle(doc, context) {
      const spec = context.resource.spec as RunbookSpec;
      if (spec.publish && actionsOf(asDoc(doc.$process)).length > 0) await requireDeclaredVariables(context);
    },
  },
  requests: {
    revision: (doc) => String(asDoc(doc.$process).Version),
    publishes: (spec) => !!spec.publish,
    publishedInstead: (doc, context) => otherStepsPublished(doc, asDoc(doc.$process), context),
    async settle(spec, doc, context) {
      if (spec.publish) await publish(spec, doc, asDoc(doc.$process), context);
    },
  },
});

/** Gives the pure expansion of a set what it needs from the cluster, from Octopus and from the network. */
import type { ConnectionRef } from '../../api/common.js';
import { durationMs } from '../../api/duration.js';
import { API_VERSION, REQUESTED_AT } from '../../api/meta.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { OctopusStepGroup } from '../../api/step-group.js';
import { describeIssues, formatPath, parseSpec } from '../../api/validate.js';
import { Problem } from '../../engine/index.js';
import { taggedTenants } from '../../kinds/tenant/tagged.js';
import { topics } from '../../octopus/index.js';
import { Budget } from '../../templates/budget.js';
import { MissingSource, TemplateError, type Path } from '../../templates/errors.js';
import { expandManifest, hasSteps } from '../../templates/manifest.js';
import { expandProjectSet, type ExpandedRow } from '../../templates/project-set.js';
import type { ListRequest, RowInputs } from '../../templates/rows.js';
import { openSpace } from '../connection/access.js';
import { isListedUrl, requireAllowedUrl } from '../connection/allowed-url.js';
import { chooseIn } from '../connection/choice.js';
import type { Run, Services } from '../reconciler.js';
import { fetchList } from '../../generators/fetch-list.js';
import { listLabelled } from './labelled.js';
import type { ProjectSet } from './resource.js';

/** Shorter than any retry, so that a failure is tried again but a burst of runs asks only once. */
const FAILURE_KEPT_MS = 400;

interface Findings {
  warnings: Set<string>;
  connection?: ConnectionRef;
}

interface Reply {
  /** What it was asked with, and for which version of the set. */
  question: string;
  generation?: number;
  body: Promise<Uint8Array>;
  expiresAt: number;
}

/** A group that is only referred to would reach every row at once, so a rollout carries its steps in the resources. */
async function withGroupsSpeltOut(rows: ExpandedRow[], outer: RowInputs): Promise<ExpandedRow[]> {
  const groups = rows.flatMap(({ manifests }) => manifests.filter(({ kind }) => kind === OctopusStepGroup.kind));
  const generated = new Map(groups.map(({ metadata, spec }) => [metadata.name, spec]));
  const inputs: RowInputs = {
    ...outer,
    resource: async (kind, name) =>
      (kind === OctopusStepGroup.kind ? generated.get(name) : undefined) ?? outer.resource(kind, name),
  };
  const budget = new Budget('set');
  for (const { label, manifests } of rows) {
    for (const manifest of manifests.filter(hasSteps)) {
      const expanded = await expandManifest(manifest, inputs).catch((error: unknown) => {
        if (!(error instanceof TemplateError)) throw error;
        const path = ['template', manifests.indexOf(manifest), 'spec', ...error.path];
        throw error instanceof MissingSource
          ? new MissingSource(path, error.what)
          : new TemplateError(path, `for ${label}: ${error.detail}`);
      });
      Object.assign(manifest, { spec: expanded.spec });
      budget.count(manifest, ['rollout']);
    }
    budget.count(
      manifests.filter((manifest) => !hasSteps(manifest)),
      ['rollout'],
    );
  }
  return rows;
}

export class Expander {
  /** By set and generator. A set runs whenever one of its resources changes state, which is no reason to ask again. */
  readonly #replies = new Map<string, Map<string, Reply>>();

  constructor(private readonly services: Services) {}

  async expand(set: ProjectSet, run: Run): Promise<Findings & { rows: ExpandedRow[] }> {
    const parsed = parseSpec(OctopusProjectSet, set.spec);
    if (!parsed.success) throw new Problem('InvalidSpec', describeIssues(parsed.error.issues));
    const found: Findings = { warnings: new Set() };
    const inputs = this.#inputs(set, run, found);
    try {
      const rows = await expandProjectSet({ ...set, apiVersion: API_VERSION, spec: parsed.data }, inputs);
      return { rows: set.spec.rollout ? await withGroupsSpeltOut(rows, inputs) : rows, ...found };
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      throw new Problem(error instanceof MissingSource ? 'DependencyNotReady' : 'InvalidSpec', error.message);
    }
  }

  forget(key: string): void {
    this.#replies.delete(key);
  }

  #inputs(set: ProjectSet, run: Run, found: Findings): RowInputs {
    const { namespace } = set.metadata;
    return {
      ...run.sourcesIn(namespace),
      warn: (message) => found.warnings.add(message),
      fetchList: (request, path) => this.#fetch(set, run.key, request, path),
      labelled: (kind, requirements) =>
        listLabelled(this.services.cluster.client, run, { kind, namespace, requirements }),
      tenants: async ({ tag, connectionRef, space }, path) => {
        // Losing the namespace's default connection must not turn the set to another server's tenants.
        const choice = chooseIn(this.services.cluster, namespace, connectionRef, set.status?.connection);
        if (!connectionRef) found.connection = choice.connection;
        const access = await openSpace(this.services, run, { namespace, choice, space });
        for (const topic of [
          topics.collection('tenants'),
          topics.collection('tagsets'),
          topics.everything,
          topics.health,
        ])
          access.watch(topic);
        return taggedTenants(access.space, tag, path);
      },
    };
  }

  #fetch({ spec, metadata }: ProjectSet, key: string, request: ListRequest, path: Path): Promise<Uint8Array> {
    const field = formatPath(['spec', ...path, 'url']);
    const { allowedUrls } = this.services.options;
    requireAllowedUrl(request.url, allowedUrls, field);
    const replies = this.#replies.get(key) ?? new Map<string, Reply>();
    this.#replies.set(key, replies);
    const question = JSON.stringify([request, metadata.generation, metadata.annotations?.[REQUESTED_AT]]);
    // The generators of an earlier version may be gone.
    for (const [at, { generation }] of replies) if (generation !== metadata.generation) replies.delete(at);
    const held = replies.get(field);
    const now = performance.now();
    if (held?.question === question && now < held.expiresAt) return held.body;

    // It lasts until the beat of the interval on which the next periodic run falls.
    const intervalMs = Math.max(durationMs(spec.interval ?? '10m'), 1_000);
    const body = fetchList(request, path, { publicOnly: !isListedUrl(request.url, allowedUrls) });
    const reply = { question, generation: metadata.generation, body, expiresAt: now - (now % intervalMs) + intervalMs };
    reply.body.catch(() => (reply.expiresAt = performance.now() + FAILURE_KEPT_MS));
    replies.set(field, reply);
    return reply.body;
  }
}

/** The manifests that are taken away in one way after another, and what their policies say. */
import { fromSecret, manifest, scriptStep, secret } from '../support/manifests.js';
import type { Dice } from './dice.js';
import { titleOf } from './kube.js';

export const SET = { kind: 'OctopusProjectSet', metadata: { name: 'outlets' } };
const ROWS = ['north', 'south'];
const ROW_KINDS = ['OctopusProject', 'DeploymentProcess'];

type DeletionPolicy = 'Retain' | 'Delete';

export interface Policy {
  deletionPolicy: DeletionPolicy;
  suspend: boolean;
  observeOnly: boolean;
  allowDestructive: boolean;
}

/** A set can give its word in three places, and the more particular one counts. */
interface SetPolicy {
  deletionPolicy: DeletionPolicy;
  suspend: boolean;
  /** What the template says of projects. */
  projects?: Partial<Policy>;
  /** The row whose project an override retains. */
  spared?: string;
}

const projectRef = { name: 'depot' };

/** An object has the name of its resource, which is how the oracle tells whose it is. */
const STANDALONE = [
  manifest('OctopusEnvironment', 'stage'),
  manifest('OctopusEnvironment', 'spare'),
  manifest('OctopusTagSet', 'zone', { tags: [{ name: 'east' }] }),
  manifest('VariableSet', 'stock', {
    library: { name: 'stock', templates: [{ name: 'Shelf' }] },
    variables: [{ name: 'Level', value: 'low', scope: { environments: ['stage'] } }],
  }),
  manifest('OctopusProject', 'depot', {
    tenantedDeploymentMode: 'TenantedOrUntenanted',
    includedLibraryVariableSets: ['stock'],
    templates: [{ name: 'Gate' }],
  }),
  manifest('DeploymentProcess', 'depot', { projectRef, steps: [scriptStep('Load')] }),
  manifest('VariableSet', 'depot', {
    projectRef,
    variables: [{ name: 'Code', valueFrom: fromSecret('depot', 'code') }],
  }),
  manifest('OctopusChannel', 'express', { projectRef }),
  manifest('OctopusRunbook', 'sweep', { projectRef, steps: [scriptStep('Sweep')] }),
  manifest('OctopusTenant', 'client', { projects: [{ name: 'depot', environments: ['stage', 'spare'] }] }),
];

const RETAIN = { deletionPolicy: 'Retain' } as const;
const SET_CHANGES: Record<string, Partial<SetPolicy>> = {
  Retain: RETAIN,
  'suspend and Retain': { ...RETAIN, suspend: true },
  suspend: { suspend: true },
  Delete: { deletionPolicy: 'Delete' },
  'Retain in the template': { projects: RETAIN },
  'observeOnly in the template': { projects: { observeOnly: true } },
  'Retain for one row': { spared: ROWS[0] },
};
const CHANGES: Record<string, Partial<Policy>> = {
  Retain: RETAIN,
  Delete: { deletionPolicy: 'Delete' },
  suspend: { suspend: true },
  observeOnly: { observeOnly: true },
  'Delete and allowDestructive': { deletionPolicy: 'Delete', allowDestructive: true },
};

/** A seed declares only what its blows need, since every resource costs time. */
export type Part = 'standalone' | 'set';

export class Holdings {
  readonly standalone: any[];
  /** Those and the set. */
  readonly declared: any[];
  rows: string[] = [];
  set: SetPolicy = { ...RETAIN, suspend: false };
  readonly #policies = new Map<string, Policy>();

  constructor(
    private readonly dice: Dice,
    parts: Part[],
  ) {
    this.standalone = parts.includes('standalone') ? STANDALONE : [];
    this.declared = [...this.standalone, ...(parts.includes('set') ? [SET] : [])];
    for (const document of this.declared) this.renew(document);
    this.resume();
  }

  /** The resources that the set makes. */
  children = (rows = this.rows) => rows.flatMap((name) => ROW_KINDS.map((kind) => ({ kind, metadata: { name } })));

  manifests = (): any[] => [
    secret('depot', { code: 'planted-depot-code' }),
    ...this.declared.map((document) => this.manifestOf(document)),
  ];

  /** Each field is spelt out, so that a patch or an apply replaces what stood before. */
  manifestOf(document) {
    if (document !== SET) return { ...document, spec: { ...document.spec, adopt: true, ...this.policyOf(document) } };
    const { projects, spared, ...own } = this.set;
    const metadata = { name: '$(row.name)' };
    return manifest(SET.kind, SET.metadata.name, {
      ...own,
      generators: [{ list: this.rows.map((name) => ({ name })) }],
      template: [
        { kind: 'OctopusProject', metadata, spec: { adopt: true, ...projects } },
        {
          kind: 'DeploymentProcess',
          metadata,
          spec: { adopt: true, projectRef: metadata, steps: [scriptStep('Open')] },
        },
      ],
      overrides: spared ? [{ match: { name: spared }, patches: [{ kind: 'OctopusProject', spec: RETAIN }] }] : [],
    });
  }

  /** For a resource of the set, this is what the set says of it now, whatever has reached the resource. */
  policyOf(document): Policy {
    const { deletionPolicy, suspend, projects, spared } = this.set;
    const ofProject = { ...projects, ...(spared === document.metadata.name && RETAIN) };
    const ofSet = { deletionPolicy, suspend, observeOnly: false, allowDestructive: false };
    return this.#policies.get(titleOf(document)) ?? { ...ofSet, ...(document.kind === 'OctopusProject' && ofProject) };
  }

  /** Changes a policy at random, and says how. */
  change(document, dice: Dice): string {
    const [sort, change] = dice.pick(Object.entries(document === SET ? SET_CHANGES : CHANGES))!;
    this.amend(document, change);
    return sort;
  }

  amend(document, change: Partial<Policy | SetPolicy>): void {
    Object.assign(document === SET ? this.set : this.#policies.get(titleOf(document))!, change);
  }

  /** Gives a resource that is made anew a policy of its own. Most may delete, since only those can do harm. */
  renew(document): void {
    const fresh = { deletionPolicy: this.dice.chance(0.8) ? 'Delete' : 'Retain', suspend: false } as const;
    if (document === SET) this.set = { ...fresh };
    else this.#policies.set(titleOf(document), { ...fresh, observeOnly: false, allowDestructive: false });
  }

  /** Puts back the rows, and ends whatever keeps a resource from becoming Ready. */
  resume(): void {
    this.rows = this.declared.includes(SET) ? [...ROWS] : [];
    this.set.suspend = false;
    if (this.set.projects?.observeOnly) this.set.projects = undefined;
    for (const policy of this.#policies.values()) Object.assign(policy, { suspend: false, observeOnly: false });
  }
}

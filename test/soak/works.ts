/** The manifests that must come through upheavals of Octopus, and whether Octopus holds what they say. */
import type { Simulator } from '../simulator/index.js';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { titleOf } from './kube.js';
import { connectionTo } from './stage.js';

const BODY = 'Octopus.Action.Script.ScriptBody';
const TEAMS = 'Octopus.Action.Manual.ResponsibleTeamIds';

export const APPROVERS = 'Approvers';
export const SOURCE_KEYS = ['script', 'variable', 'account', 'feed'] as const;

export class Works {
  url: string;
  /** Part of every value that comes from a source, so that raising it edits a script and rotates the secrets. */
  revision = 0;
  /** The key of a source that holds nothing for now. Octopus is to keep what it had. */
  emptied?: (typeof SOURCE_KEYS)[number];
  extraStep: string | undefined = 'Extra';
  /** A person's hot fix to the resource under Report. */
  hotFix?: string;
  /** The titles of the resources that say `adopt` and `allowDestructive`. */
  readonly consenting = new Set<string>();
  readonly #approvers: string;

  constructor(
    private readonly octopus: Simulator,
    private readonly seed: number,
  ) {
    this.url = octopus.url;
    this.#approvers = octopus.person.post('/api/teams', { Name: APPROVERS, SpaceId: null }).Id;
  }

  manifests(): any[] {
    const source = (key) => (key === this.emptied ? '' : this.#valueOf(key));
    const steps = [
      {
        name: 'Approve',
        actionType: 'Octopus.Manual',
        properties: { 'Octopus.Action.Manual.Instructions': 'Ask', [TEAMS]: APPROVERS },
      },
      { name: 'Migrate', script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'works', key: 'script' } } } },
      ...(this.extraStep ? [scriptStep(this.extraStep)] : []),
    ];
    const login = (key) => ({ username: 'works', password: fromSecret('works', key) });
    const managed = [
      project('works'),
      deploymentProcess('works', steps),
      variableSet('works', [{ name: 'Password', valueFrom: fromSecret('works', 'variable') }]),
      manifest('OctopusAccount', 'login', { accountType: 'UsernamePassword', ...login('account') }),
      manifest('OctopusFeed', 'images', {
        feedType: 'Docker',
        feedUri: 'https://registry.example.com',
        ...login('feed'),
      }),
      project('annex'),
      variableSet('annex', [{ name: 'Mode', value: 'normal' }], { driftPolicy: 'Report' }),
    ];
    const consent = { adopt: true, allowDestructive: true };
    return [
      ...connectionTo({ ...this.octopus, url: this.url }),
      configMap('works', { script: source('script') }),
      secret('works', { variable: source('variable'), account: source('account'), feed: source('feed') }),
      ...managed.map((each) => ({
        ...each,
        spec: { ...each.spec, ...(this.consenting.has(titleOf(each)) && consent) },
      })),
    ];
  }

  /** By name, in the first space, and never by what status says. */
  find(route: string, name: string) {
    const found = this.octopus.person.get(`${route}/all`).find(({ Name }) => Name === name);
    return found && this.octopus.reveal(found.Id);
  }

  /** For each managed resource, by its title: what it declares, and what Octopus holds. */
  comparisons(): Record<string, [declared: unknown, held: unknown]> {
    const [works, annex] = ['works', 'annex'].map((name) => this.find('projects', name));
    const part = (id?: string) => id && this.octopus.reveal(id);
    const variable = (owner, name) => part(owner?.VariableSetId)?.Variables.find(({ Name }) => Name === name)?.Value;
    const steps = part(works?.DeploymentProcessId)?.Steps.map(({ Name, Actions: [{ Properties }] }) => [
      Name,
      Properties[BODY] ?? Properties[TEAMS],
    ]);
    const extra = this.extraStep ? [[this.extraStep, `echo ${this.extraStep}`]] : [];
    return {
      'OctopusProject works': [true, !!works],
      'DeploymentProcess works': [
        [['Approve', this.#approvers], ['Migrate', this.#valueOf('script')], ...extra],
        steps,
      ],
      'VariableSet works': [this.#valueOf('variable'), variable(works, 'Password')],
      'OctopusAccount login': [this.#valueOf('account'), this.find('accounts', 'login')?.Password],
      'OctopusFeed images': [this.#valueOf('feed'), this.find('feeds', 'images')?.Password],
      'OctopusProject annex': [true, !!annex],
      'VariableSet annex': [this.hotFix ?? 'normal', variable(annex, 'Mode')],
    };
  }

  #valueOf = (key: string) => `${key === 'script' ? 'echo ' : 'planted-'}${key}-${this.seed}-${this.revision}.`;
}

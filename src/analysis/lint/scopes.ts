/** Scopes that no deployment can match. */
import { OctopusDeploymentTarget } from '../../api/machine.js';
import { listed, nearest } from '../../text/words.js';
import { Deployment } from '../deployment.js';
import { reachOf } from '../environments.js';
import type { Project } from '../project.js';
import { below } from '../resource.js';
import { isOpaque } from '../space.js';
import { DEPLOYMENT_PROCESS } from '../steps.js';
import { ownValues } from '../uses.js';
import type { Dimension, Value } from '../values.js';
import { didYouMean, finding, type Finding } from './finding.js';
import { allSteps } from './names.js';

interface Obstacle {
  why: string;
  /** Runbooks, channels and targets that are not among the files could not change it. */
  isCertain?: boolean;
}

type Keys = Partial<Record<Dimension, string[]>>;
type Check = (project: Project, value: Value, keys: Keys) => Obstacle | false | undefined;

const environmentsOf = ({ space }: Project, { scope }: Value) =>
  scope.environments?.map((name) => space.environment(name)) ?? [];

const runbookWithChannel: Check = (_, __, { processes, channels }) =>
  processes &&
  channels &&
  !processes.includes(DEPLOYMENT_PROCESS) && { why: 'a runbook has no channel.', isCertain: true };

const stepOfNoProcess: Check = (project, { scope }, { steps, processes }) => {
  if (!steps || project.processes.length === 0 || !project.processes.every(({ isWhole }) => isWhole)) return undefined;
  const holders = project.processes.filter((process) =>
    process.steps.some(({ keys }) => keys.some((key) => steps.includes(key))),
  );
  if (holders.length === 0) {
    const likely = nearest(
      scope.steps![0]!,
      allSteps(project).map(({ name }) => name),
    );
    return !project.resource?.gap && { why: `there is no step "${scope.steps![0]}".${didYouMean(likely)}` };
  }
  const isApart = processes && !holders.some(({ keys }) => keys.some((key) => processes.includes(key)));
  const areKnown = processes?.every((key) => project.processes.some(({ keys }) => keys.includes(key)));
  return (
    isApart && { why: `${listed(scope.steps!)} is not a step of ${listed(scope.processes!)}.`, isCertain: areKnown }
  );
};

const stepElsewhere: Check = (project, value, { steps }) => {
  const named = allSteps(project).filter(({ keys }) => keys.some((key) => steps?.includes(key)));
  const environments = environmentsOf(project, value);
  const runs = environments.some((environment) =>
    named.some((step) => {
      const enabled = { ...step, conditions: [], action: { ...step.action, disabled: false } };
      return new Deployment(project, { environment }).verdict(enabled).runs !== false;
    }),
  );
  const why = `step ${listed(value.scope.steps ?? [])} does not run in ${listed(value.scope.environments ?? [])}.`;
  return named.length > 0 && environments.length > 0 && !runs && { why };
};

const environmentOutOfReach: Check = (project, { scope }, { environments }) => {
  const reaches = environments && [undefined, ...project.processes].map((process) => reachOf(project, process));
  const isOut = reaches?.every(
    (reach) => reach.isAll && !reach.environments.some(({ key }) => environments!.includes(key)),
  );
  return isOut && { why: `the project does not deploy to ${listed(scope.environments!)}.` };
};

const targetElsewhere: Check = (project, value, { environments, targets }) => {
  const isApart = (name: string) =>
    project.space
      .find(OctopusDeploymentTarget, name)
      ?.manifest.spec.environments?.every((each) => !environments!.includes(project.space.environment(each).key));
  const { scope } = value;
  return (
    environments &&
    targets &&
    scope.targets!.every(isApart) && {
      why: `target ${listed(scope.targets!)} is not in ${listed(scope.environments!)}.`,
    }
  );
};

const withoutTenants: Check = ({ resource, processes }, _, { tenantTags }) =>
  tenantTags &&
  resource?.manifest.spec.tenantedDeploymentMode === 'Untenanted' &&
  processes.every(({ runbook }) => runbook === undefined) && { why: 'the project has no tenants.' };

const CHECKS = [
  runbookWithChannel,
  stepOfNoProcess,
  stepElsewhere,
  environmentOutOfReach,
  targetElsewhere,
  withoutTenants,
];

const impossible = (value: Value, { why, isCertain = false }: Obstacle) =>
  finding('impossible-scope', below(value, 'scope'), `This value of "${value.name}" never applies: ${why}`, {
    isCertain,
  });

export function* checkScopes(project: Project): Generator<Finding> {
  for (const value of ownValues(project)) {
    const known = value.limits.filter(([, keys]) => !keys.some(isOpaque));
    const keys: Keys = Object.fromEntries(known);
    for (const check of known.length > 0 ? CHECKS : []) {
      const obstacle = check(project, value, keys);
      if (!obstacle) continue;
      yield impossible(value, obstacle);
      break;
    }
  }
}

export function* checkLibraryScopes(values: Value[]): Generator<Finding> {
  for (const value of values) {
    const [field] = value.limits.find(([dimension]) => dimension === 'steps' || dimension === 'channels') ?? [];
    if (field) yield impossible(value, { why: `a library set has no ${field}.`, isCertain: true });
  }
}

/** The root documents, through whose links the Go client finds every route, and the server's own state. */
import { demand } from '../core/access.js';
import { flag } from '../core/fields.js';
import { route, type Call, type Doc, type Kind, type Route } from '../core/types.js';
import { readBody } from '../core/write.js';

const collection = (path: string, ...filters: string[]) =>
  `${path}{/id}{?${['skip', 'take', 'ids', 'partialName', ...filters]}}`;

const OF_MACHINES = ['name', 'isDisabled', 'healthStatuses', 'commStyles', 'thumbprint', 'shellNames'];

const SPACE_LINKS = {
  Accounts: collection('accounts', 'accountType'),
  ActionTemplates: collection('actiontemplates'),
  ActionTemplatesCategories: 'actiontemplates/categories',
  ActionTemplatesSearch: 'actiontemplates/search{?type}',
  Certificates: collection('certificates', 'search', 'archived'),
  Channels: collection('channels'),
  DeploymentProcesses: 'deploymentprocesses{/id}{?skip,take,ids}',
  Environments: collection('environments', 'name'),
  EnvironmentSortOrder: 'environments/sortorder',
  Feeds: collection('feeds', 'feedType', 'name'),
  GitCredentials: 'git-credentials{/id}{?skip,take,name}',
  LibraryVariables: collection('libraryvariablesets', 'contentType'),
  Lifecycles: collection('lifecycles'),
  MachineOperatingSystems: 'machines/operatingsystem/names/all',
  MachinePolicyTemplate: 'machinepolicies/template',
  MachinePolicies: collection('machinepolicies'),
  MachineRoles: 'machineroles/all',
  Machines: collection(
    'machines',
    ...OF_MACHINES,
    'roles',
    'environmentIds',
    'tenantIds',
    'tenantTags',
    'deploymentTargetTypes',
  ),
  MachineShells: 'machines/operatingsystem/shells/all',
  ProjectGroups: collection('projectgroups'),
  Projects: collection('projects', 'name', 'clone', 'clonedFromProjectId'),
  ProjectTriggers: 'projecttriggers{/id}{?skip,take,ids,runbooks}',
  RunbookProcesses: 'runbookProcesses{/id}{?skip,take,ids}',
  Runbooks: collection('runbooks', 'clone', 'projectIds'),
  RunbookSnapshots: 'runbookSnapshots{/id}{?skip,take,ids,publish}',
  TagSets: collection('tagsets'),
  TagSetSortOrder: 'tagsets/sortorder',
  Tenants: collection('tenants', 'projectId', 'name', 'tags', 'clone', 'clonedFromTenantId'),
  TenantsMissingVariables: 'tenants/variables-missing{?tenantId,projectId,environmentId,includeDetails}',
  TenantsStatus: 'tenants/status',
  TenantVariables: 'tenantvariables/all{?projectId}',
  Variables: 'variables{/id}{?ids}',
  WorkerOperatingSystems: 'workers/operatingsystem/names/all',
  WorkerPools: collection('workerpools'),
  WorkerPoolsDynamicWorkerTypes: 'workerpools/dynamicworkertypes',
  WorkerPoolsSortOrder: 'workerpools/sortorder',
  Workers: collection('workers', ...OF_MACHINES, 'workerPoolIds'),
  WorkerShells: 'workers/operatingsystem/shells/all',
};

/** These exist both in a space and outside. */
const MIXED_LINKS = {
  Events:
    'events{/id}{?skip,take,ids,regarding,regardingAny,user,users,projects,environments,tenants,eventCategories,documentTypes,from,to,fromAutoId,toAutoId,spaces,includeSystem,excludeDifference}',
  ScopedUserRoles: collection('scopeduserroles', 'spaces', 'includeSystem'),
  Teams: collection('teams', 'spaces', 'includeSystem'),
};

const SYSTEM_LINKS = {
  CommunityActionTemplates: 'communityactiontemplates{/id}{?skip,take,ids}',
  CurrentUser: 'users/me',
  EventAgents: 'events/agents',
  EventCategories: 'events/categories{?appliesTo}',
  EventDocumentTypes: 'events/documenttypes',
  EventGroups: 'events/groups{?appliesTo}',
  MaintenanceConfiguration: 'maintenanceconfiguration',
  ServerHealthStatus: 'serverstatus/health',
  SpaceHome: '{spaceId}',
  Spaces: collection('spaces'),
  UserAuthentication: 'users/authentication{/userId}',
  UserRoles: collection('userroles'),
  Users: 'users{/id}{?skip,take,ids,filter}',
};

const below = (base: string, links: Record<string, string>) =>
  Object.fromEntries(Object.entries(links).map(([key, path]) => [key, `${base}/${path}`]));

/** A kind that the tables above do not mention gets the usual link, named after its ids. */
function usualLinks(kinds: Kind[], system: boolean): Record<string, string> {
  const listed = Object.values({ ...SPACE_LINKS, ...MIXED_LINKS, ...SYSTEM_LINKS }).map(
    (path) => path.split(/[{/]/)[0],
  );
  const others = kinds.filter((kind) => kind.prefix && !!kind.system === system && !listed.includes(kind.route));
  return Object.fromEntries(others.map(({ prefix, route }) => [prefix, collection(route)]));
}

function root({ world, spaceId, spaceInRoute }: Call): Doc {
  const kinds = world.kinds.filter((kind) => world.has(kind.since));
  const spaceLinks = { ...usualLinks(kinds, false), ...SPACE_LINKS };
  const [api, space] = [world.apiPath(), world.apiPath(spaceId)];
  if (spaceInRoute)
    return {
      Links: {
        ...below(space, { ...spaceLinks, ...MIXED_LINKS }),
        Web: `${world.basePath}/app#/${spaceId}`,
      },
    };
  return {
    Application: 'Octopus Deploy',
    Version: world.version,
    ApiVersion: '3.0.0',
    InstallationId: world.installationId,
    HasLongTermSupport: true,
    Links: {
      Self: api,
      ...(spaceId && below(space, spaceLinks)),
      ...below(api, { ...usualLinks(kinds, true), ...MIXED_LINKS, ...SYSTEM_LINKS }),
      Web: `${world.basePath}/app`,
    },
  };
}

const maintenance = ({ world }: Call) => ({
  Id: 'maintenance',
  IsInMaintenanceMode: world.maintenance,
  Links: { Self: `${world.apiPath()}/maintenanceconfiguration` },
});

export const rootRoutes: Route[] = [
  route('GET', '', root),
  route('GET', 'maintenanceconfiguration', maintenance),
  route('PUT', 'maintenanceconfiguration', (call) => {
    demand(call, 'ConfigureServer');
    call.world.maintenance = readBody(call, { IsInMaintenanceMode: flag() }).IsInMaintenanceMode;
    return maintenance(call);
  }),
  route('GET', 'serverstatus/health', () => ({
    IsOperatingNormally: true,
    Description: 'The server is operating normally.',
    Links: {},
  })),
];

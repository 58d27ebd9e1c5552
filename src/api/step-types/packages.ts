/** Step types that install a package on targets. */
import { choice, flag, json, text, type Facts } from './fields.js';
import { anyInstallation, installation } from './groups.js';
import type { StepType } from './step-type.js';

const onWeb = { targetTags: ['web'], packages: [{ packageId: 'Shop.Web' }] };

export const deployPackage = {
  about: 'Deploy the primary package to targets.',
  actionType: 'Octopus.TentaclePackage',
  features: [''],
  fields: anyInstallation,
  example: { ...onWeb, package: { directory: '/srv/shop', structuredVariables: ['appsettings.json'] } },
} satisfies StepType;

const IIS = 'IISWebSite.';
const IDENTITIES = [
  'ApplicationPoolIdentity',
  'LocalService',
  'LocalSystem',
  'NetworkService',
  'SpecificUser',
] as const;
const ROOTS = ['packageRoot', 'relativeToPackageRoot'] as const;
const PASSWORD = "That user's password, as #{...} of a sensitive variable.";

const deploying = (type: string) => ({ default: ({ given }: Facts) => given.type === type || undefined });

export const iis = {
  about: 'Deploy the primary package to IIS, as a web site, a web application or a virtual directory.',
  actionType: 'Octopus.IIS',
  features: ['', 'IISWebSite'],
  fields: {
    type: choice(`${IIS}DeploymentType`, ['webSite', 'webApplication', 'virtualDirectory'], 'What to make.', {
      default: 'webSite',
    }),
    site: text(`${IIS}WebSiteName`, 'The name of the web site.'),
    updateSite: flag(`${IIS}CreateOrUpdateWebSite`, 'Make or change it. Default: by type.', deploying('webSite')),
    startSite: flag(`${IIS}StartWebSite`, 'Start it afterwards.', { default: true }),
    webRoot: text(`${IIS}WebRoot`, 'The folder of the package to serve.'),
    webRootType: choice(`${IIS}WebRootType`, ROOTS, 'Default: relativeToPackageRoot with webRoot.', {
      default: ({ given }) => (given.webRoot ? 'relativeToPackageRoot' : 'packageRoot'),
    }),
    bindings: json(`${IIS}Bindings`, 'A list of {protocol, port, host, enabled, certificateVariable, requireSni}.'),
    existingBindings: choice(`${IIS}ExistingBindings`, ['Replace', 'Merge'], 'What becomes of those it has.'),
    anonymousAuthentication: flag(`${IIS}EnableAnonymousAuthentication`, 'Let anyone in.', { default: false }),
    basicAuthentication: flag(`${IIS}EnableBasicAuthentication`, 'Ask for a password.', { default: false }),
    windowsAuthentication: flag(`${IIS}EnableWindowsAuthentication`, 'Use Windows accounts.', { default: true }),
    pool: text(`${IIS}ApplicationPoolName`, "The name of the site's application pool."),
    poolFramework: text(`${IIS}ApplicationPoolFrameworkVersion`, 'v4.0, v2.0 or No Managed Code.', { default: 'v4.0' }),
    poolIdentity: choice(`${IIS}ApplicationPoolIdentityType`, IDENTITIES, 'Whom it runs as.', {
      default: 'ApplicationPoolIdentity',
    }),
    poolUsername: text(`${IIS}ApplicationPoolUsername`, 'With SpecificUser, that user.'),
    poolPassword: text(`${IIS}ApplicationPoolPassword`, PASSWORD),
    startPool: flag(`${IIS}StartApplicationPool`, 'Start the pool afterwards.', { default: true }),

    applicationSite: text(`${IIS}WebApplication.WebSiteName`, 'The site that holds the web application.'),
    applicationPath: text(`${IIS}WebApplication.VirtualPath`, 'Its path in that site.'),
    applicationRoot: text(`${IIS}WebApplication.PhysicalPath`, 'The folder of the package that it serves.'),
    applicationRootType: choice('WebApplication.WebRootType', ROOTS, 'Whether it serves the whole package.'),
    updateApplication: flag(
      `${IIS}WebApplication.CreateOrUpdate`,
      'Make or change it. Default: by type.',
      deploying('webApplication'),
    ),
    applicationPool: text(`${IIS}WebApplication.ApplicationPoolName`, 'The name of its pool.'),
    applicationPoolFramework: text(`${IIS}WebApplication.ApplicationPoolFrameworkVersion`, 'As poolFramework.', {
      default: 'v4.0',
    }),
    applicationPoolIdentity: choice(
      `${IIS}WebApplication.ApplicationPoolIdentityType`,
      IDENTITIES,
      'Whom it runs as.',
      {
        default: 'ApplicationPoolIdentity',
      },
    ),
    applicationPoolUsername: text(`${IIS}WebApplication.ApplicationPoolUsername`, 'With SpecificUser, that user.'),
    applicationPoolPassword: text(`${IIS}WebApplication.ApplicationPoolPassword`, PASSWORD),

    virtualDirectorySite: text(`${IIS}VirtualDirectory.WebSiteName`, 'The site that holds the virtual directory.'),
    virtualDirectoryPath: text(`${IIS}VirtualDirectory.VirtualPath`, 'Its path in that site.'),
    virtualDirectoryRoot: text(`${IIS}VirtualDirectory.PhysicalPath`, 'The folder of the package that it serves.'),
    updateVirtualDirectory: flag(
      `${IIS}VirtualDirectory.CreateOrUpdate`,
      'Make or change it. Default: by type.',
      deploying('virtualDirectory'),
    ),
    ...installation,
  },
  example: {
    ...onWeb,
    iis: {
      site: 'Shop',
      pool: 'Shop',
      bindings: [{ protocol: 'http', port: '80', host: '', enabled: true }],
      anonymousAuthentication: true,
      windowsAuthentication: false,
    },
  },
} satisfies StepType;

export const windowsService = {
  about: 'Deploy the primary package as a Windows service.',
  actionType: 'Octopus.WindowsService',
  features: ['', 'WindowsService'],
  fields: {
    serviceName: text('WindowsService.ServiceName', 'The name of the service.', { required: true }),
    displayName: text('WindowsService.DisplayName', 'The name that people see.'),
    description: text('WindowsService.Description', 'Its description.'),
    executable: text('WindowsService.ExecutablePath', 'Its program, in the package.', { required: true }),
    arguments: text('WindowsService.Arguments', 'The arguments of that program.'),
    account: text(
      'WindowsService.ServiceAccount',
      String.raw`LocalSystem, NT Authority\NetworkService or NT Authority\LocalService. Default: _CUSTOM with username, else LocalSystem.`,
      { default: ({ given }) => (given.username ? '_CUSTOM' : 'LocalSystem') },
    ),
    username: text('WindowsService.CustomAccountName', 'The user that it runs as.'),
    password: text('WindowsService.CustomAccountPassword', PASSWORD),
    startMode: choice(
      'WindowsService.StartMode',
      ['auto', 'delayed-auto', 'demand', 'disabled', 'unchanged'],
      'When Windows starts it.',
      { default: 'auto' },
    ),
    state: choice(
      'WindowsService.DesiredStatus',
      ['Default', 'Started', 'Stopped', 'Unchanged'],
      'Its state afterwards.',
      { default: 'Default' },
    ),
    dependencies: text('WindowsService.Dependencies', 'Services that it needs, with / between them.'),
    updateService: flag('WindowsService.CreateOrUpdateService', 'Make or change the service.', { default: true }),
    ...installation,
  },
  example: {
    targetTags: ['worker'],
    packages: [{ packageId: 'Shop.Mailer' }],
    windowsService: { serviceName: 'ShopMailer', executable: 'Shop.Mailer.exe' },
  },
} satisfies StepType;

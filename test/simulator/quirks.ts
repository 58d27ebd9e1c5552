/** Behaviours of Octopus that nobody has verified, or that vary between versions. A client must work either way. */
export interface Quirks {
  /** `GET /api` needs a key. */
  rootNeedsKey: boolean;
  /** Names that differ only in case may coexist. */
  caseSensitiveNames: boolean;
  /** One unknown id in `ids=` answers 404, instead of being left out. */
  unknownIdFailsBulkRead: boolean;
  /** A rename makes a new slug, unless the request changes the slug too. */
  slugFollowsRename: boolean;
  /** A project cannot be deleted while it has runbooks, triggers or channels besides the default. */
  childrenBlockProjectDelete: boolean;
  /** A provisioning runbook can be deleted while its project names it, and a parent environment with its ephemeral ones. */
  ephemeralSettingsGiveWay: boolean;
  /** A tenant can be connected only to a project that allows tenants. */
  tenantsNeedTenantedProject: boolean;
  /** A PUT that changes nothing still raises `Version`. */
  noopPutRaisesVersion: boolean;
  /** A PUT that changes nothing is still logged as an event. */
  noopPutIsLogged: boolean;
  /** A step that runs on targets is refused without target tags. */
  targetStepsNeedTags: boolean;
  /** The primary package is copied into the `Octopus.Action.Package.*` properties. */
  fillsPackageMirror: boolean;
  /** How an action without a container reads. */
  emptyContainer: 'nulls' | 'null' | 'absent';
  /** A new variable keeps the id that the client chose. */
  keepsVariableIds: boolean;
  /** A PUT of a variable set removes the values that the caller may not see. */
  putDropsHiddenVariables: boolean;
  /** A value that is scoped in more ways wins, even over one with a stronger scope. */
  moreScopesWin: boolean;
  /** Target tags are kept in a tag set with `IsSystem`, as on later servers. Here it appears with the first of them. */
  targetTagsHaveSet: boolean;
  /** A package's feed, and the account, certificate or worker pool in a variable, must exist. */
  checksIdsInValues: boolean;
  /** The reply to the creation of a space lists no teams. */
  spaceReplyOmitsTeams: boolean;
  /** A machine that was given no policy names the default one, instead of null. */
  machinesNameDefaultPolicy: boolean;
  /** A machine's own `Thumbprint` and `Uri` override those of its endpoint, instead of the reverse. */
  machineThumbprintWins: boolean;
  /** A machine policy or a proxy cannot be deleted while machines use it. Otherwise they lose it. */
  machinesBlockDeletes: boolean;
  /** Each health check also logs a `Modified` event by the system user, as a fault of 2023.1 did for workers. */
  healthChecksLogModified: boolean;
  /** The status of a write with a stale version. */
  staleStatus: 400 | 409;
  /** Maintenance mode refuses reads as well as writes. */
  maintenanceRefusesReads: boolean;
  /** A list that the caller may not view is empty, instead of 403. The audit log is always refused. */
  deniedListsAreEmpty: boolean;
  /** A document that the caller may not view answers 404, instead of 403. */
  hiddenIsNotFound: boolean;
  /** Sets of ids and tags come back in a new order on each read. */
  shuffleSets: boolean;
  /** Variables come back in a new order on each read. */
  shuffleVariables: boolean;
  /** `true` in a property bag is stored as `True`, and `True` as `true`; `false` likewise. */
  flipBooleanCase: boolean;
  /** An empty description reads as null, instead of "". */
  emptyDescriptionIsNull: boolean;
  /** Projects in a list have `VersioningStrategy: null`. */
  listOmitsVersioning: boolean;
  /** The most items that a page holds, whatever `take` asks. */
  maxTake: number;
  /** Pages lack the `Page.Next` link. */
  omitNextLink: boolean;
  /** Every other event shows in the log only this long after it occurred. */
  eventDelayMs: number;
  /** The audit log is so large that a search times out unless it starts within the last 90 days. */
  largeAuditLog: boolean;
  /** An event about a process or variable set also names its owner. */
  eventsNameOwner: boolean;
  /** The server's clock is this far ahead of the machine's. */
  clockSkewMs: number;
  /** The token exchange gives `expires_in` as a string. */
  expiresInAsString: boolean;
  /** A 429 from the rate limit has `Retry-After`. */
  sendsRetryAfter: boolean;
  /** Nobody may give a permission that they do not hold, through a role or a team, nor edit a user who holds more. */
  grantsOnlyWhatIsHeld: boolean;
  /** A role is refused if it has an `Edit` permission without the `View` that goes with it. */
  editNeedsView: boolean;
  /** Giving a target a tag that no target has needs `TargetTagAdminister`. */
  newTargetTagsNeedPermission: boolean;
  /** A list with `includeSystem` is refused to a user who may view its kind only in a space. */
  systemEventsNeedPermission: boolean;
  /** A replaced certificate, a changed password and a published snapshot are logged under their own categories alone, without `Modified`. */
  ownCategoriesOnly: boolean;
  /** A search of the audit log for a category that the server does not know is refused. */
  unknownCategoryFails: boolean;
  /** A protected pattern that is the default branch is stored as `ProtectedDefaultBranch` instead. */
  defaultBranchMovesToFlag: boolean;
  /** The fields in the form of a runbook run are named by ids, instead of by their variables' names. */
  formFieldsHaveIds: boolean;
  /** The routes of rate limiting policies answer 404 without a body, as on some kinds of hosting. */
  rateLimitPoliciesAreOff: boolean;
  /** Each list of a tenant's values has a concurrency token of its own, and takes no other, as on later servers. */
  valueListsHaveTokens: boolean;
  /** A deployment freeze goes on listing a project, environment or tenant that has been deleted. */
  freezesKeepDeletedIds: boolean;
  /** No space is the default one. */
  noDefaultSpace: boolean;
  /** A request that leaves out a list fails with "Value cannot be null". */
  missingListsFail: boolean;
  /** Fields that the server sets whatever it is sent, as `{'Project.IsDisabled': false}` or `{'DeploymentProcess.Steps.Actions.IsRequired': true}`. */
  overrides: Record<string, unknown>;
}

/** Our best belief about a current server. */
export const DEFAULT_QUIRKS: Quirks = {
  rootNeedsKey: false,
  caseSensitiveNames: false,
  unknownIdFailsBulkRead: false,
  slugFollowsRename: false,
  childrenBlockProjectDelete: false,
  ephemeralSettingsGiveWay: false,
  tenantsNeedTenantedProject: false,
  noopPutRaisesVersion: false,
  noopPutIsLogged: false,
  targetStepsNeedTags: true,
  fillsPackageMirror: true,
  emptyContainer: 'nulls',
  keepsVariableIds: true,
  putDropsHiddenVariables: false,
  moreScopesWin: false,
  targetTagsHaveSet: false,
  checksIdsInValues: false,
  spaceReplyOmitsTeams: false,
  machinesNameDefaultPolicy: true,
  machineThumbprintWins: false,
  machinesBlockDeletes: true,
  healthChecksLogModified: false,
  staleStatus: 400,
  maintenanceRefusesReads: true,
  deniedListsAreEmpty: false,
  hiddenIsNotFound: false,
  shuffleSets: false,
  shuffleVariables: false,
  flipBooleanCase: false,
  emptyDescriptionIsNull: false,
  listOmitsVersioning: false,
  maxTake: 2147483647,
  omitNextLink: false,
  eventDelayMs: 0,
  largeAuditLog: false,
  eventsNameOwner: false,
  clockSkewMs: 0,
  expiresInAsString: false,
  sendsRetryAfter: true,
  grantsOnlyWhatIsHeld: true,
  editNeedsView: false,
  newTargetTagsNeedPermission: false,
  systemEventsNeedPermission: false,
  ownCategoriesOnly: false,
  unknownCategoryFails: false,
  defaultBranchMovesToFlag: false,
  formFieldsHaveIds: true,
  rateLimitPoliciesAreOff: false,
  valueListsHaveTokens: false,
  freezesKeepDeletedIds: false,
  noDefaultSpace: false,
  missingListsFail: false,
  overrides: {},
};

/** The opposite of every default, but for the last five, which change what a test has to declare or compare. */
export const CONTRARY_QUIRKS: Quirks = {
  ...DEFAULT_QUIRKS,
  rootNeedsKey: true,
  caseSensitiveNames: true,
  unknownIdFailsBulkRead: true,
  slugFollowsRename: true,
  childrenBlockProjectDelete: true,
  ephemeralSettingsGiveWay: true,
  tenantsNeedTenantedProject: true,
  noopPutRaisesVersion: true,
  noopPutIsLogged: true,
  targetStepsNeedTags: false,
  fillsPackageMirror: false,
  emptyContainer: 'null',
  keepsVariableIds: false,
  putDropsHiddenVariables: true,
  moreScopesWin: true,
  targetTagsHaveSet: true,
  checksIdsInValues: true,
  spaceReplyOmitsTeams: true,
  machinesNameDefaultPolicy: false,
  machineThumbprintWins: true,
  machinesBlockDeletes: false,
  healthChecksLogModified: true,
  staleStatus: 409,
  maintenanceRefusesReads: false,
  deniedListsAreEmpty: true,
  hiddenIsNotFound: true,
  shuffleSets: true,
  shuffleVariables: true,
  flipBooleanCase: true,
  emptyDescriptionIsNull: true,
  listOmitsVersioning: true,
  maxTake: 7,
  omitNextLink: true,
  eventDelayMs: 500,
  largeAuditLog: true,
  eventsNameOwner: true,
  clockSkewMs: -3_600_000,
  expiresInAsString: true,
  sendsRetryAfter: false,
  grantsOnlyWhatIsHeld: false,
  editNeedsView: true,
  newTargetTagsNeedPermission: true,
  systemEventsNeedPermission: true,
  ownCategoriesOnly: true,
  unknownCategoryFails: true,
  defaultBranchMovesToFlag: true,
  formFieldsHaveIds: false,
  freezesKeepDeletedIds: true,
};

/** The table of unverified beliefs in docs/contributing/simulator.md, from the comments in quirks.ts and the probe's experiments. */
import { readFileSync } from 'node:fs';
import { EXPERIMENTS } from '../src/workflows/doctor/probe/experiments.js';
import { DEFAULT_QUIRKS, type Quirks } from '../test/simulator/quirks.js';

const PAGE = 'docs/contributing/simulator.md';
const HEAD = '| Quirk | Behaviour | We believe | The probe settles it |';

const NEEDS_MACHINE = 'it takes a target or worker, which could be given real work';
const NEEDS_ROLE = 'it takes a role, which could give access';

/** Why the probe does not try a quirk. One that has neither a reason nor an experiment is listed with a plain "No". */
const UNTRIED: Partial<Record<keyof Quirks, string>> = {
  ephemeralSettingsGiveWay: 'it takes environments, which the probe never makes',
  putDropsHiddenVariables: 'it takes a second, limited user',
  moreScopesWin: '`doctor` itself compares the values of your own projects',
  spaceReplyOmitsTeams: 'it takes a new space',
  machinesNameDefaultPolicy: NEEDS_MACHINE,
  machineThumbprintWins: NEEDS_MACHINE,
  machinesBlockDeletes: NEEDS_MACHINE,
  healthChecksLogModified: NEEDS_MACHINE,
  freezesKeepDeletedIds: 'it takes a deployment freeze, which is server-wide',
  maintenanceRefusesReads: 'it would lock people out',
  eventDelayMs: 'that depends on load, so a short run proves nothing',
  largeAuditLog: 'the search could overload the server',
  expiresInAsString: 'it takes an OIDC identity',
  sendsRetryAfter: "it would use up the user's rate limit",
  grantsOnlyWhatIsHeld: NEEDS_ROLE,
  editNeedsView: NEEDS_ROLE,
  newTargetTagsNeedPermission: NEEDS_MACHINE,
  ownCategoriesOnly: 'it takes a certificate or a user',
  defaultBranchMovesToFlag: 'it takes a Git repository',
  formFieldsHaveIds: 'it takes a published runbook, which could be run',
  overrides: 'it could be any field. The operator reports one that does not stick',
};

const read = (path: string) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');

function settles(name: keyof Quirks): string {
  const experiment = EXPERIMENTS[name];
  if (experiment) return experiment.needs ? `Yes, given ${experiment.needs}` : 'Yes';
  return UNTRIED[name] ? `No: ${UNTRIED[name]}` : 'No';
}

function belief(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  return typeof value === 'object' ? 'None' : `\`${value}\``;
}

/** The page with its table up to date, by its path. */
export function beliefsPage(): Record<string, string> {
  const commented = read('test/simulator/quirks.ts').matchAll(/^ {2}\/\*\*((?:(?!\*\/)[^])*)\*\/\s*(\w+):/gm);
  const comments = new Map([...commented].map(([, text, name]) => [name, text!.replace(/\n\s*\*?\s*/g, ' ').trim()]));
  const rows = (Object.keys(DEFAULT_QUIRKS) as (keyof Quirks)[]).map((name) => {
    const comment = comments.get(name)?.replace(/\.$/, '').replaceAll('|', '\\|');
    if (!comment) throw new Error(`Give the quirk ${name} a /** comment */ in test/simulator/quirks.ts.`);
    return `| \`${name}\` | ${comment} | ${belief(DEFAULT_QUIRKS[name])} | ${settles(name)} |`;
  });
  const [before, after] = read(PAGE).split(HEAD);
  if (after === undefined) throw new Error(`${PAGE} has lost the head of its table: ${HEAD}`);
  const table = [HEAD, '| --- | --- | --- | --- |', ...rows].join('\n');
  return { [PAGE]: before + table + after.replace(/^(\n\|.*)*/, '') };
}

/** Renders the page of the least permissions, from what the adapters declare. */
import { nounOf } from '../src/engine/adapter.js';
import { adaptersOf, neededForKinds, OF_TENANT_GENERATOR, roleFor } from '../src/kinds/permissions.js';
import { kinds } from '../src/kinds/registry.js';
import { needsOf, PURPOSES, type ByPurpose, type Declarer, type Need } from '../src/octopus/permissions/needs.js';

const MARKS = { space: '‡', project: '†' };

const shown = ({ permission, level, whole }: Need) =>
  `\`${permission}\`${whole ? MARKS[whole] : ''}${level === 'system' ? ' (system)' : ''}`;

const row = (...cells: string[]) => `| ${cells.join(' | ')} |`;

function cellsOf({ serverWide }: Pick<Declarer, 'serverWide'>, declared: ByPurpose): string[] {
  const permissions = { observe: [], ...declared, extras: [] };
  return PURPOSES.map((purpose) => needsOf('', { permissions, serverWide }, [purpose]).map(shown).join(', '));
}

/** Each adapter's own row, and then one for each thing that only some specs have. */
function rowsOf(title: string, adapter: Declarer): string[] {
  const { permissions } = adapter;
  return [
    row(`**${title}**`, ...cellsOf(adapter, permissions)),
    ...(permissions.extras ?? []).map((extra) => row(`with ${extra.what}`, ...cellsOf(adapter, extra))),
  ];
}

export function permissionsPage(): string {
  const rows = kinds.flatMap((kind) => {
    const adapters = adaptersOf(kind);
    return adapters.flatMap((adapter) => {
      const form = kind.forms?.find((spec) => kind.adapter(spec) === adapter) ?? {};
      const fields = Object.entries(form).map(
        ([key, value]) => `\`${key}${value && typeof value === 'string' ? `: ${value}` : ''}\``,
      );
      // The table of collections is generated too, and lacks a kind that has just been added.
      const noun = () => adapter.noun ?? adapter.route?.noun ?? nounOf(adapter);
      const which = adapters.length > 1 ? ` (${fields.join(', ') || noun()})` : '';
      return rowsOf(kind.definition.kind + which, adapter);
    });
  });
  const all = roleFor(neededForKinds());
  return [
    '<!-- Generated from src/kinds by `make generate`. -->',
    '# Least permissions',
    '',
    '[Security](../security.md#least-permissions-in-octopus) explains the columns and the marks: ‡ must have no limit, and',
    '† may be limited only to projects or project groups. A row "with" a field adds to the kind above it, wherever in the',
    'spec that field is.',
    '',
    row('Kind', 'Observe', 'Create', 'Change', 'Check a risky change', 'Delete'),
    row('---', ...PURPOSES.map(() => '---')),
    ...rows,
    ...rowsOf('OctopusProjectSet (`tenants` generator)', { permissions: OF_TENANT_GENERATOR }),
    '',
    '## A role for everything',
    '',
    `Space permissions: ${all.space.join(', ')}.`,
    '',
    `System permissions: ${all.system.join(', ')}.`,
    '',
  ].join('\n');
}

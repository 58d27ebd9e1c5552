/** Renders the field reference from the schemas. */
import { policyFields } from '../src/api/common.js';
import { openApiSchema, type JsonSchema } from '../src/api/crd.js';
import type { KindDefinition } from '../src/api/definition.js';
import { managedStatus } from '../src/api/status.js';
import { BLOCK_NAMES, stepTypeOf, type BlockName } from '../src/api/step-types/catalogue.js';
import { groupsOf } from '../src/api/step-types/lower.js';
import { step } from '../src/api/steps.js';
import { writeYaml } from '../src/formats/yaml.js';
import { z } from 'zod';
import { permissionsPage } from './generate-permissions.js';

const cell = (text: string) => text.replace(/[|*<]/g, '\\$&').replaceAll('\n', ' ');
const stepSchema = openApiSchema(step, 'step');

/** Sources recur on every page, so they are named in place, not spelt out. */
const isSource = (schema: JsonSchema) =>
  schema.maxProperties === 1 &&
  Object.keys(schema.properties ?? {}).every((key) => /KeyRef$|^keptInOctopus$/.test(key));

const isBlock = (key: string, { description }: JsonSchema) =>
  BLOCK_NAMES.includes(key as BlockName) && stepTypeOf(key as BlockName).about === description;

function typeOf(schema: JsonSchema): string {
  if (schema.enum) return schema.enum.map((value) => `\`${String(value)}\``).join(', ');
  if (schema.items)
    return `list of ${schema.items.description === stepSchema.description ? '[step](step.md)' : typeOf(schema.items)}`;
  if (isSource(schema))
    return `one of ${Object.keys(schema.properties!)
      .map((key) => `\`${key}\``)
      .join(', ')}`;
  if (typeof schema.additionalProperties === 'object') return `map of ${typeOf(schema.additionalProperties)}`;
  if (!schema.type && schema.maxLength) return 'string, list or map';
  return schema.type ?? (schema['x-kubernetes-int-or-string'] ? 'integer or string' : 'any');
}

function rulesOf(schema: JsonSchema): string {
  const rules = (schema['x-kubernetes-validations'] ?? []) as { message: string }[];
  return rules.map(({ message }) => ` Rule: ${message}.`).join('');
}

function rows(schema: JsonSchema, prefix: string, skip: string[]): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    if (skip.includes(key)) return [];
    const inner = field.items ?? field;
    const required = schema.required?.includes(key) ? ' (required)' : '';
    if (isBlock(key, field))
      return [
        `| \`${prefix}${key}\` | [${key}](step-types.md#${key.toLowerCase()}) | ${cell(field.description ?? '')} |`,
      ];
    const linked = inner.description === stepSchema.description || isSource(inner);
    const about = (field.description ?? '') + (linked ? '' : rulesOf(inner));
    const row = `| \`${prefix}${key}\`${required} | ${typeOf(field)} | ${cell(about)} |`;
    return linked ? [row] : [row, ...rows(inner, `${prefix}${key}${field.items ? '[]' : ''}.`, [])];
  });
}

function page(title: string, schema: JsonSchema, note = '', skip: string[] = []): string {
  const table = ['| Field | Type | Meaning |', '| --- | --- | --- |', ...rows(schema, '', skip)];
  const intro = `${schema.description}${rulesOf(schema)}${note}`;
  return `<!-- Generated from src/api by \`make generate\`. -->\n# ${title}\n\n${intro}\n\n${table.join('\n')}\n`;
}

/** The fields of a block, or of what any step has, each with the property that it spells. */
function spellingTable(holder: string | undefined, fields: ReturnType<typeof groupsOf>[number]['fields']): string {
  const members = (holder ? stepSchema.properties![holder]! : stepSchema).properties!;
  const lines = Object.entries(members).flatMap(([name, schema]) => {
    const field = fields[name];
    if (!field && name !== 'operation') return [];
    const names = `\`${name}\`${field?.file ? `, \`${name}From\`` : ''}${!field || field.required ? ' (required)' : ''}`;
    const property = field ? `\`${field.key.replace('Octopus.Action.', '')}\`` : '';
    return `| ${names} | ${typeOf(schema)} | ${cell(schema.description ?? '')} | ${property} |`;
  });
  return ['| Field | Type | Meaning | Property |', '| --- | --- | --- | --- |', ...lines].join('\n');
}

function stepTypesPage(): string {
  const [script, common] = groupsOf(undefined, true);
  const sections = BLOCK_NAMES.map((name) => {
    const { about, actionType, fields, example } = stepTypeOf(name);
    const types = (typeof actionType === 'string' ? [actionType] : Object.values(actionType)).map(
      (type) => `\`${type}\``,
    );
    const yaml = writeYaml([[{ name: 'Example', ...example }]]);
    return `## ${name}\n\n${about} In Octopus: ${types.join(', ')}.\n\n\`\`\`yaml\n${yaml}\`\`\`\n\n${spellingTable(name, fields)}`;
  });
  return `${[
    '<!-- Generated from src/api by `make generate`. -->\n# Step types',
    'The blocks of a [step](step.md). [Writing steps](../guides/steps.md) says how they go with `properties`. Each property below starts with `Octopus.Action.`.',
    BLOCK_NAMES.map((name) => `[${name}](#${name.toLowerCase()})`).join(', '),
    `## Any step\n\n${spellingTable(undefined, common!.fields)}`,
    `## script\n\nBy itself it is \`Octopus.Script\`.\n\n${spellingTable('script', script!.fields)}`,
    ...sections,
  ].join('\n\n')}\n`;
}

export function referencePages(definitions: KindDefinition[]): Record<string, string> {
  const policies = z.object(policyFields).describe('Fields of every kind that stands for an object in Octopus.');
  const pages: Record<string, string> = {
    'permissions.md': permissionsPage(),
    'step.md': page('Step', stepSchema),
    'step-types.md': stepTypesPage(),
    'policies.md': page('Policy fields', openApiSchema(policies, 'spec')),
    'status.md': page('Status', openApiSchema(managedStatus, 'status')),
  };
  const index = definitions.map(({ kind, spec, status }) => {
    const file = `${kind.toLowerCase()}.md`;
    const schema = openApiSchema(spec, kind);
    pages[file] =
      status === managedStatus
        ? page(kind, schema, ' It also takes the [policy fields](policies.md).', Object.keys(policyFields))
        : page(kind, schema);
    return `| [${kind}](${file}) | ${cell(schema.description ?? '')} |`;
  });
  pages['README.md'] = [
    '<!-- Generated from src/api by `make generate`. -->',
    '# Field reference',
    '',
    'Shared by several kinds: [policy fields](policies.md), [step](step.md), [step types](step-types.md), [status](status.md).',
    'Each kind needs [some permissions](permissions.md), and some kinds and fields need [a newer Octopus](versions.md).',
    'A `secretKeyRef` or `configMapKeyRef` is `{name, key}`, in the same namespace. `keptInOctopus: true` stands for a',
    'secret that people set in Octopus.',
    '',
    '| Kind | What it is |',
    '| --- | --- |',
    ...index,
    '',
  ].join('\n');
  return pages;
}

/** One value that a tenant gives to a template. */
import type { TenantValue } from '../../api/tenant.js';
import { collectionOfType } from '../../api/variable-set.js';
import { compact, identify, KEPT, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, idOf, Secret, type Doc, type Entry } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { controlTypeOf } from '../shared/parameters.js';
import { labelOf, noteIfBlanked } from '../shared/variables/variable.js';
import type { ValueList } from './value-store.js';

const environments = codec.references('EnvironmentIds', 'environments');

export const valueLabel = (list: ValueList, value: TenantValue) =>
  labelOf(`${value[list.owner]}/${value.name}`, value.scope);

const partOf = (holderId: string, template: Doc) => ({ holderId, id: idOf(template), name: asText(template.Name) });
const partsIn = (owner: Doc = {}) => asDocs(owner.Templates).map((template) => partOf(idOf(owner), template));

async function findTemplate(list: ValueList, ownerId: string, name: string, context: Context): Promise<Doc> {
  const inOwner = (owners: Entry[]) =>
    asDocs(owners.find(({ Id }) => Id === ownerId)?.Templates).find((each) => each.Name === name || each.Id === name);
  const template = await context.space.search(list.collection, inOwner);
  if (template) {
    const all = async () => partsIn(await context.space.entry(list.collection, ownerId));
    context.names.meant(name, partOf(ownerId, template), {
      noun: 'template',
      heldAs: ['id'],
      mayStay: true,
      partsIn,
      all,
    });
    return template;
  }
  const owner = await context.names.name(list.collection, ownerId);
  return { Id: context.names.pending(name, `template "${name}" of "${owner}"`), Name: name };
}

/** All of a value's document but the value itself: whose template it is for, and where. */
export async function writePlace(list: ValueList, value: TenantValue, context: Context): Promise<Doc> {
  const ownerId = await context.names.id(list.collection, value[list.owner] ?? '');
  const Template = await findTemplate(list, ownerId, value.name, context);
  const Scope = {};
  await context.field.at('scope', () => environments.write(value.scope?.environments, Scope, context, 'default'));
  return { [list.ownerKey]: ownerId, TemplateId: Template.Id, Template, Scope };
}

export async function writeValue({ value, valueFrom }: TenantValue, doc: Doc, context: Context): Promise<void> {
  if (!valueFrom) noteIfBlanked(value, doc, context);
  const given = valueFrom ? await context.field.at('valueFrom', () => context.sources.value(valueFrom)) : (value ?? '');
  if (typeof given !== 'string' && !(given instanceof Secret)) return;
  const controlType = controlTypeOf(asDoc(doc.Template));
  const templateIsKnown = context.names.pendingName(asText(doc.TemplateId)) === undefined;
  if (templateIsKnown && given instanceof Secret !== (controlType === 'Sensitive')) {
    throw context.field.invalid(
      given instanceof Secret
        ? 'its template is not Sensitive, so Octopus would show the secret. Give the template controlType: Sensitive'
        : 'its template is Sensitive, so the value belongs in a Secret; use valueFrom.secretKeyRef',
    );
  }
  const collection = collectionOfType(controlType);
  if (given instanceof Secret) doc.Value = codec.sensitive(given);
  else doc.Value = collection ? await context.field.at('value', () => context.names.id(collection, given)) : given;
}

export async function readValue(list: ValueList, doc: Doc, context: Context): Promise<TenantValue> {
  const ownerId = asText(doc[list.ownerKey]);
  const owner = await context.names.name(list.collection, ownerId);
  const template = doc.Template
    ? asDoc(doc.Template)
    : asDocs((await context.space.entry(list.collection, ownerId))?.Templates).find(({ Id }) => Id === doc.TemplateId);
  const controlType = controlTypeOf(asDoc(template));
  const collection = collectionOfType(controlType);
  const text = collection ? await context.names.name(collection, asText(doc.Value)) : asText(doc.Value);
  // A server may give a secret as plain text where its template was made Sensitive later.
  const valueFrom = codec.sourceOf(doc.Value) ?? (controlType === 'Sensitive' ? KEPT : undefined);
  const scope = await environments.read(asDoc(doc.Scope), context);
  const view = compact({
    [list.owner]: owner,
    name: asText(template?.Name ?? doc.TemplateId),
    ...(valueFrom ? { valueFrom } : { value: text }),
    scope: scope?.length ? { environments: scope } : undefined,
  });
  return identify(view, { id: idOf(doc), label: valueLabel(list, view), ordered: false });
}

/** Who set a tenant's value, for a pass without status. */
import type { Context } from '../../engine/index.js';
import { asText, historyOf, idOf, isByOperator, ownerIn, type AuditEvent, type Doc } from '../../octopus/index.js';
import { isSecretValue } from './value-store.js';

const isOfValues = ({ related }: AuditEvent) => related.some((id) => id.startsWith('TenantVariables-'));

export const savesOfValues = async (tenant: Doc, { space }: Context) =>
  (await historyOf(space, [idOf(tenant)], isOfValues)).events;

/** The value is looked for as text, since the log may hold it in another shape. */
export async function isSetByOthers(value: Doc, tenant: Doc, saves: Promise<AuditEvent[]>): Promise<boolean> {
  const isSecret = isSecretValue(value);
  const marks = [value.TemplateId, ...(isSecret ? [] : [value.Value])].map((mark) => JSON.stringify(mark));
  const marksIn = (part: unknown) => marks.filter((mark) => JSON.stringify(part ?? '').includes(mark)).length;
  const setIt = ({ details }: AuditEvent) =>
    marksIn(details?.DocumentContext) < marks.length && marksIn(details?.Differences) > 0;
  // The log does not show that a secret was replaced, so any later save of ours may have done that.
  const save = (await saves).find((event) => setIt(event) || (isSecret && isByOperator(event)));
  return save ? !isByOperator(save) : !ownerIn(asText(tenant.Description));
}

/** The settings of an integration, such as ServiceNow: one entry among a document's `ExtensionSettings`. */
import { isEmpty, type Context } from '../../engine/index.js';
import { asDoc, asDocs, type Doc } from '../../octopus/index.js';
import * as codec from './codecs.js';
import type { Codec, Shape } from './codecs.js';

export const JIRA = 'jira-integration';
export const JIRA_SERVICE_MANAGEMENT = 'jiraservicemanagement-integration';
export const SERVICE_NOW = 'servicenow-integration';

/**
 * Other entries, and values that the shape does not name, stay as they are.
 * @param blank For a new entry. Octopus stores the values as they are sent, and its portal fails on a missing key.
 */
export function extension<Value extends object>(id: string, shape: Shape<Value>, blank: Doc = {}): Codec<Value> {
  const entryOf = (doc: Doc) => asDocs(doc.ExtensionSettings).find((entry) => entry.ExtensionId === id);
  const isDefault = async (values: Doc, context: Context) =>
    isEmpty(await codec.readFields(shape, values, { ...context, terse: true }));
  return {
    async write(value, doc, context, omitted) {
      const held = entryOf(doc);
      const Values = { ...(held ? asDoc(held.Values) : blank) };
      await codec.writeFields(shape, value ?? {}, Values, context, omitted);
      if (held) held.Values = Values;
      // Saying that it is off needs no entry, which a server without the integration might refuse.
      else if (!(await isDefault(Values, context)))
        doc.ExtensionSettings = [...asDocs(doc.ExtensionSettings), { ExtensionId: id, Values }];
    },
    async read(doc, context) {
      const entry = entryOf(doc);
      // resetOmitted learns the defaults from a new document.
      if (!entry && (doc.Id || !context.resource.spec.resetOmitted)) return undefined;
      return codec.unlessEmpty((await codec.readFields(shape, asDoc(entry?.Values), context)) as Value, context);
    },
  };
}

/** The ids of the integrations whose settings in a document no field expresses. */
export const otherExtensions = (doc: Doc) =>
  asDocs(doc.ExtensionSettings)
    .filter((entry) => !isEmpty(entry.Values))
    .map((entry) => String(entry.ExtensionId))
    .filter((id) => ![JIRA_SERVICE_MANAGEMENT, SERVICE_NOW, ...('SortOrder' in doc ? [JIRA] : [])].includes(id));

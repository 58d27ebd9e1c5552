import {
  collectionOfType,
  variable as variableSchema,
  VARIABLE_TYPES,
  type Scope,
  type Variable,
} from '../../../api/variable-set.js';
import { excerpt, FormatError } from '../../errors.js';
import type { Fields } from '../fields.js';
import { recordOrNothing, unless, unlessEmpty, withoutUndefined } from '../values.js';
import { SCOPES } from '../vocabulary.js';
import type { References } from './references.js';

/** Reads `variable` blocks into one entry for each value. */
export function readVariables(file: Fields, references: References): Variable[] {
  return file.blocks('variable').flatMap((block) => {
    const name = block.requireLabel();
    const type = block.choice('type', VARIABLE_TYPES);
    const values = block.blocks('value');
    if (values.length === 0) block.warn(`the variable ${excerpt(name)} has no value block, and was left out.`);
    const read = values.map((value) => value.checked(variableSchema, readValue(value, { name, type }, references)));
    block.refuseMisplaced(values);
    block.refuseUnreadLists('Give each value its scope');
    return read;
  });
}

function readValue(block: Fields, { name, type: shared }: Variable, references: References): Variable {
  const type = unless('String', block.choice('type', VARIABLE_TYPES) ?? shared);
  const long = block.exactText('value');
  if (long !== undefined && block.label) {
    throw new FormatError(block.location, 'the value is given both as a label and as an attribute', 'Remove one');
  }
  const text = long ?? block.label;
  const collection = collectionOfType(type);
  const content: Partial<Variable> = {
    type,
    value: text && collection ? references.name(block, collection, text) : text,
  };
  if (type === 'Sensitive' && text) {
    block.warn(`the sensitive value of ${excerpt(name)} was not copied. It is declared as kept in Octopus.`);
  }
  return withoutUndefined({
    name,
    ...(type === 'Sensitive' ? { valueFrom: { keptInOctopus: true } } : content),
    description: block.text('description'),
    scope: readScope(block, references),
    prompt: readPrompt(block.block('prompt')),
  });
}

function readScope(block: Fields, references: References): Scope | undefined {
  const scope: Scope = {};
  for (const [field, attribute, collection] of SCOPES) {
    scope[field] = collection ? references.list(block, attribute, collection) : block.list(attribute);
  }
  block.refuseUnreadLists(`Use ${SCOPES.map(([, attribute]) => attribute).join(', ')}`);
  return unlessEmpty(scope);
}

function readPrompt(block: Fields | undefined): Variable['prompt'] {
  if (!block) return undefined;
  return withoutUndefined({
    label: block.text('label'),
    description: block.text('description'),
    required: block.flag('required'),
    displaySettings: recordOrNothing(block.dictionary('display_settings')),
  });
}

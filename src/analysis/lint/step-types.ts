/** Holds steps and step templates to the catalogue of step types. */
import { FAILSAFE_SCHEMA, loadAll } from 'js-yaml';
import { PROPERTY } from '../../api/step-rules.js';
import { ACTION_TYPES, GENERAL_PROPERTIES, propertiesOf } from '../../api/step-types/catalogue.js';
import { actionTypeOf, type Spelt } from '../../api/step-types/lower.js';
import { FormatError } from '../../formats/errors.js';
import { parseDocuments } from '../../formats/yaml/parse.js';
import { asDocs } from '../../octopus/document.js';
import { nearest } from '../../text/words.js';
import { readJson } from '../language/json.js';
import { below, type Content, type Place, type Text } from '../resource.js';
import { didYouMean, finding, slipOf, type Finding } from './finding.js';

type Properties = ReadonlyMap<string, Content>;

const listings = new Map<string, ReturnType<typeof propertiesOf>>(ACTION_TYPES.map((type) => [type, undefined]));
const listedFor = (type: string) => listings.get(type) ?? listings.set(type, propertiesOf(type)).get(type);

function* checkType(type: string, place: Place): Generator<Finding> {
  if (ACTION_TYPES.includes(type)) return;
  const isBuiltIn = type.startsWith('Octopus.');
  const short = ACTION_TYPES.map((each) => each.slice('Octopus.'.length));
  const near = isBuiltIn ? nearest(type.slice('Octopus.'.length), short) : slipOf(type, short);
  const likely =
    slipOf(type, ACTION_TYPES) ?? (near ? `Octopus.${near}` : nearest(type, isBuiltIn ? ACTION_TYPES : []));
  if (isBuiltIn || likely)
    yield finding(
      'unknown-action-type',
      below(place, 'actionType'),
      `"${type}" is not an action type that we know.${didYouMean(likely)}`,
    );
}

/** These deploy their primary package, or what their Git repository holds. */
const CONTENTS: Record<string, string> = {
  'Octopus.HelmChartUpgrade': 'a chart',
  'Octopus.TentaclePackage': 'a package',
  'Octopus.WindowsService': 'a package',
};

function* checkNeeds(action: Spelt, type: string, properties: Properties, place: Place): Generator<Finding> {
  const textAt = (key: string) => (properties.get(key) as Partial<Text> | undefined)?.text;
  const isCertain = !(action as { disabled?: boolean }).disabled;
  for (const { key, required } of listedFor(type)?.values() ?? []) {
    if (required && (!properties.has(key) || textAt(key)?.trim() === ''))
      yield finding('missing-property', place, `A step of type ${type} needs the property ${key}.`, { isCertain });
  }
  const hasFiles =
    action.packages?.length || action.gitDependencies?.length || properties.has('Octopus.Action.Package.PackageId');
  // In a Config as Code project the files may be in the project's own repository.
  if (Object.hasOwn(CONTENTS, type) && !hasFiles && textAt('Octopus.Action.GitRepository.Source') !== 'Project')
    yield finding('missing-property', place, `A step of type ${type} needs ${CONTENTS[type]}. Give it in packages.`, {
      isCertain,
    });
  const isInline = type === 'Octopus.Script' && (textAt(PROPERTY.scriptSource) ?? 'Inline') === 'Inline';
  if (isInline && !properties.has(PROPERTY.scriptBody) && !properties.has('Octopus.Action.Script.ScriptFileName'))
    yield finding('missing-property', place, `A step of type ${type} needs a script.`, { isCertain });
}

/** With each plain template as a digit. Undefined where templates may give the text its structure. */
function withStandIns(text: string): string | undefined {
  const simple = /#\{(?:[^{}]|#\{[^{}]*\})*\}/g;
  const shapes = /#\{\s*(?:if|unless|each)\s|^[\s-]*#\{[^\n:]*$/im;
  return shapes.test(text) ? undefined : text.replace(simple, '0');
}

function yamlFault(text: string): string | undefined {
  try {
    // The faster library passes most texts, and only what both refuse counts.
    loadAll(text, undefined, { schema: FAILSAFE_SCHEMA, json: true });
    return undefined;
  } catch {
    try {
      return void [...parseDocuments(text)];
    } catch (error) {
      if (error instanceof FormatError) return `at its line ${error.location.line}, ${error.cause}`;
      throw error;
    }
  }
}

function* checkYaml(text: string, place: Text): Generator<Finding> {
  const fault = yamlFault(withStandIns(text) ?? '');
  if (fault)
    yield finding('invalid-yaml', place, `This is not valid YAML: ${fault}.`, { isCertain: !/#\{|\{\{/.test(text) });
}

function* checkJson(content: Text): Generator<Finding> {
  // It may be a path or a template instead.
  if (!/^\s*[[{]/.test(content.text)) return;
  const value = readJson(content.text);
  for (const { Type, Value } of asDocs(value))
    if (Type === 'InlineYaml' && typeof Value === 'string') yield* checkYaml(Value, content);
  // Octopus's reader allows comments, and line breaks in strings.
  const plain = withStandIns(content.text)?.replace(/[\r\n\t]/g, ' ');
  if (value !== undefined || plain === undefined || readJson(plain) !== undefined || /\/\*|(?<!:)\/\//.test(plain))
    return;
  yield finding('invalid-json', content, 'This is not valid JSON. Check its brackets, quotes and commas.', {
    isCertain: !content.text.includes('#{'),
  });
}

/** @param properties Those that it has itself. */
export function* checkAction(
  action: Spelt,
  properties: Properties,
  place: Place,
  isTemplate = false,
): Generator<Finding> {
  const type = actionTypeOf(action);
  if (type === undefined) return;
  yield* checkType(type, place);
  const listed = ACTION_TYPES.includes(type) ? listedFor(type) : undefined;
  if (!listed) return;
  if (!isTemplate && !properties.has(PROPERTY.templateId)) yield* checkNeeds(action, type, properties, place);
  for (const [key, content] of properties) {
    const field = listed.get(key);
    if (field?.holds === 'json' && 'text' in content) yield* checkJson(content);
    if (field?.holds === 'yaml' && 'text' in content) yield* checkYaml(content.text, content);
    if (field || GENERAL_PROPERTIES.includes(key)) continue;
    const likely = slipOf(key, [...listed.keys(), ...GENERAL_PROPERTIES]);
    // Variables ignore case.
    if (likely && likely.toLowerCase() !== key.toLowerCase() && !properties.has(likely))
      yield finding('unknown-property', content, `${type} has no property ${key} that we know.${didYouMean(likely)}`);
  }
}

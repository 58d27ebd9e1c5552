/** Which texts of a project use which of its variables. */
import { append, remembered } from './collections.js';
import { isSystemName, namesSetIn, variablesOfStep } from './deployment.js';
import { mentionsIn, type Mention } from './language/mentions.js';
import { keyOf, spell, type Part } from './language/syntax.js';
import { valuesNamed, type Project } from './project.js';
import { below, specOf, type Text } from './resource.js';
import { textsOf, type Process, type Step } from './steps.js';
import { textOf, type Value } from './values.js';

/** A text that may name variables, and what it belongs to. */
export type Holder =
  | { text: Text; process: Process; step: Step; value?: undefined }
  | { text: Text; value: Value; step?: undefined; process?: undefined }
  /** A setting of the project or of a channel, such as its version template. */
  | { text: Text; value?: undefined; step?: undefined; process?: undefined };

export const ownValues = ({ layers }: Project) => [...layers[0]!.values.values()].flat();

export const textsOfTemplate = remembered((template: NonNullable<Step['template']>) =>
  textsOf(template.manifest.spec, specOf(template)),
);

function settingsOf({ resource, channels }: Project): Text[] {
  const settings = resource?.manifest.spec.deploymentSettings;
  return [
    ...(settings ? textsOf(settings, below(specOf(resource), 'deploymentSettings')) : []),
    ...channels.flatMap((channel) => textsOf(channel.manifest.spec, specOf(channel))),
  ];
}

/** The texts that are written in the project itself. Child steps share those of their parent, which are given once. */
export const ownTexts = remembered((project: Project): Holder[] => {
  const holders = new Map<Text, Holder>();
  for (const process of project.processes)
    for (const step of process.steps)
      for (const text of step.texts) if (!holders.has(text)) holders.set(text, { text, process, step });
  for (const value of ownValues(project)) {
    const text = textOf(value);
    if (text) holders.set(text, { text, value });
  }
  return [...holders.values(), ...settingsOf(project).map((text) => ({ text }))];
});

/** The parts before the first index that is only known at deployment. */
function withoutLookups(parts: Part[]): Part[] {
  const open = parts.findIndex((part) => 'lookup' in part || ('index' in part && part.index === '*'));
  return open < 0 ? parts : parts.slice(0, open);
}

/** The keys below each name that has indexes: `servers[a].url` is below `servers`. */
const keysBelow = remembered(({ layers }: Project) => {
  const keys = new Map<string, string[]>();
  for (const [key, [value]] of layers.flatMap(({ values, indexes }) => (indexes.size > 0 ? [...values] : []))) {
    const ends = value!.parts.flatMap((part, at) => ('index' in part ? [at, at + 1] : []));
    for (const end of ends) append(keys, keyOf(value!.parts.slice(0, end)), key);
  }
  return keys;
});

/** The keys of the variables that a mention may read: the one it names, the one whose JSON it looks into, or those it loops over. */
export function keysRead(project: Project, { key, parts }: Mention): string[] {
  if (valuesNamed(project, key).length > 0) return [key];
  const fixed = withoutLookups(parts);
  const indexed = keysBelow(project).get(keyOf(fixed));
  if (indexed) return indexed;
  for (let length = fixed.length; length > 0; length--) {
    const shorter = keyOf(fixed.slice(0, length));
    if (valuesNamed(project, shorter).some(mayHaveMembers)) return [shorter];
  }
  return [];
}

const mayHaveMembers = ({ content, owner }: Value) =>
  owner === 'template' || !content || 'why' in content || content.hasMembers || /^\s*(?:[[{]|#\{)/.test(content.text);

/** Whether a mention reads something other than a variable: a property of a step, or what Octopus or a script sets. */
export function isSupplied(project: Project, steps: Step[], { key, parts }: Mention): boolean {
  const starts = parts.map((_, at) => keyOf(parts.slice(0, at + 1)));
  return (
    isSystemName(key) ||
    namesSetIn(project).has(key) ||
    steps.some((step) => starts.some((start) => variablesOfStep(step).has(start)))
  );
}

/** A step's own parameter hides a variable of its name. */
const isOfStep = ({ step }: Holder, { key }: Mention) => !!step && variablesOfStep(step).has(key);

export type VariableUse = Holder & { mention: Mention; name: string };

/** Every use of each variable that the project can see, by its key. Library sets, tenants and step templates count too. */
export const variableUses = remembered((project: Project): Map<string, VariableUse[]> => {
  const shared = [
    ...project.layers.slice(1).flatMap(({ templated }) => templated),
    ...project.tenants.flatMap(({ values }) => [...values.values()].flat()),
  ];
  const holders: Holder[] = [
    ...ownTexts(project),
    ...shared.flatMap((value) => (textOf(value) ? [{ text: textOf(value)!, value }] : [])),
    ...project.processes.flatMap((process) =>
      process.steps.flatMap((step) =>
        (step.template ? textsOfTemplate(step.template) : []).map((text) => ({ text, process, step })),
      ),
    ),
  ];
  const uses = new Map<string, VariableUse[]>();
  for (const holder of holders)
    for (const mention of mentionsIn(holder.text).names.filter((each) => !isOfStep(holder, each)))
      for (const key of keysRead(project, mention))
        append(uses, key, { ...holder, mention, name: spell(mention.parts) });
  return uses;
});

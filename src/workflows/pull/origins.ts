/** Names the source of a step or a variable that a manifest does not spell out. */
import type { VariableSetSpec, VariableSource } from '../../api/variable-set.js';
import { asDoc, asText, type Doc } from '../../octopus/index.js';
import { TemplateError } from '../../templates/errors.js';
import type { Inputs } from '../../templates/inputs.js';
import { expandProcess, type ProcessFields } from '../../templates/process.js';
import { ownVariables } from '../../templates/variables.js';

interface Source {
  /** The field of the spec that it feeds. */
  list: string;
  title: string;
  /** Undefined for a source of whatever the others do not give. */
  names?: Set<string>;
  /** The declared entry that brings it in. */
  use?: Doc;
}

const keyTitle = (ref: unknown) => `key "${asText(asDoc(ref).key)}" of ConfigMap "${asText(asDoc(ref).name)}"`;

function titleOf({ table, secretRef, configMapRef }: VariableSource): string {
  if (table) return `the table in ${table.file ?? keyTitle(table.configMapKeyRef)}`;
  return secretRef ? `Secret "${secretRef.name}"` : `ConfigMap "${configMapRef?.name}"`;
}

async function namesFrom(expand: () => Promise<{ name: string }[] | undefined>): Promise<Set<string> | undefined> {
  try {
    return new Set((await expand())?.map(({ name }) => name));
  } catch (error) {
    if (error instanceof TemplateError) return undefined;
    throw error;
  }
}

export class Origins {
  private constructor(private readonly sources: Source[]) {}

  /** @param hasSteps Whether `oclFrom` and `inheritFrom` give steps, and not variables. */
  static async of(spec: ProcessFields & Omit<VariableSetSpec, 'inheritFrom'>, hasSteps: boolean, inputs: Inputs) {
    const { steps = [], variablesFrom = [], oclFrom, inheritFrom } = spec;
    const list = hasSteps ? 'steps' : 'variables';
    const sources: Source[] = [];
    for (const use of steps.filter(({ stepGroup }) => stepGroup)) {
      const alone = { steps: [{ ...use, before: undefined, after: undefined }] };
      const names = await namesFrom(async () => (await expandProcess(alone, inputs)).steps);
      sources.push({ list, title: `step group "${use.stepGroup?.name}"`, names, use });
    }
    for (const source of variablesFrom) {
      const names = await namesFrom(() => ownVariables({ variablesFrom: [source] }, inputs));
      sources.push({ list, title: titleOf(source), names });
    }
    if (oclFrom) sources.push({ list, title: `the OCL in ${keyTitle(oclFrom.configMapKeyRef)}` });
    if (inheritFrom) sources.push({ list, title: `project "${inheritFrom.project}"` });
    return new Origins(sources);
  }

  feed(list: string): boolean {
    return this.sources.some((source) => source.list === list);
  }

  all(list: string): string {
    return titles(this.sources.filter((source) => source.list === list));
  }

  of(list: string, name: string): { source: string; use?: Doc } {
    const feeding = this.sources.filter((source) => source.list === list);
    const naming = feeding.filter(({ names }) => names?.has(name));
    return { source: titles(naming.length > 0 ? naming : feeding.filter(({ names }) => !names)), use: naming[0]?.use };
  }
}

const titles = (sources: Source[]) => [...new Set(sources.map(({ title }) => title))].join(' or ');

/** A script module is a library variable set with two variables, both of which have the module's name in theirs. */
import { OctopusScriptModule, type ScriptModuleSpec } from '../api/script-module.js';
import type { Script } from '../api/steps.js';
import { kind } from '../engine/index.js';
import { asDocs, asText, idOf, type Doc } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { inLibrarySet } from './shared/needs.js';
import { variablesOf, variablesPart } from './shared/variables/library-part.js';

const BODY = 'Octopus.Script.Module';
const SYNTAX = 'Octopus.Script.Module.Language';

const nameFor = (prefix: string, module: Doc) => `${prefix}[${asText(module.Name)}]`;

/** It may still have the module's earlier name. */
function find(prefix: string, module: Doc, set: Doc): Doc | undefined {
  const variables = asDocs(set.Variables);
  return (
    variables.find((variable) => variable.Name === nameFor(prefix, module)) ??
    variables.find((variable) => asText(variable.Name).startsWith(`${prefix}[`))
  );
}

/** Gives whether any needed it. */
function rename(module: Doc, set: Doc): boolean {
  let renamed = false;
  for (const prefix of [BODY, SYNTAX]) {
    const variable = find(prefix, module, set);
    if (!variable || variable.Name === nameFor(prefix, module)) continue;
    variable.Name = nameFor(prefix, module);
    renamed = true;
  }
  return renamed;
}

function put(prefix: string, Value: string, module: Doc, set: Doc): void {
  const held = find(prefix, module, set);
  const Name = nameFor(prefix, module);
  if (held) Object.assign(held, { Name, Value });
  else set.Variables = [...asDocs(set.Variables), { Name, Value, Type: 'String', IsEditable: true, Scope: {} }];
}

const script: Codec<Script> = {
  async write(value, module, context) {
    if (!value) return;
    const from = value.bodyFrom?.configMapKeyRef;
    put(BODY, from ? await context.sources.text(from) : (value.body ?? ''), module, variablesOf(module));
    put(SYNTAX, value.syntax, module, variablesOf(module));
  },
  read(module) {
    const [body, syntax] = [BODY, SYNTAX].map((prefix) => find(prefix, module, variablesOf(module)));
    // Modules from before there was a choice have no language.
    return body && { syntax: (asText(syntax?.Value) || 'PowerShell') as Script['syntax'], body: asText(body.Value) };
  },
};

const content = variablesPart<ScriptModuleSpec>('script');

export const scriptModule = kind(OctopusScriptModule, {
  noun: 'script module',
  collection: 'libraryvariablesets',
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    ...inLibrarySet,
    delete: ['LibraryVariableSetDelete'],
  },
  parts: [content],
  mapping: codec.fields<ScriptModuleSpec>({ ...codec.identity, script }),
  page: (doc) => `library/scripts/${idOf(doc)}`,
  blank: () => ({ ContentType: 'ScriptModule', Templates: [] }),
  find: { includes: (entry) => entry.ContentType === 'ScriptModule' },
  requests: {
    // A rename takes two writes. Checking on every pass finishes one that was cut short.
    async settle(_spec, module, context) {
      const { space } = context;
      if (!rename(module, variablesOf(module))) return;
      const set = await space.read('variables', asText(module.VariableSetId));
      if (!set || !rename(module, set)) return;
      await content.save({ desired: set, actual: set, main: module }, context);
    },
  },
});

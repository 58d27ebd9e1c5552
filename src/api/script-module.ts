import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { script } from './steps.js';

export const scriptModuleSpec = spaceSpec('Functions that the scripts of projects can share.', {
  ...identityFields,
  script: script.optional(),
});
export type ScriptModuleSpec = z.infer<typeof scriptModuleSpec>;

export const OctopusScriptModule = managedKind('OctopusScriptModule', scriptModuleSpec, 'own');

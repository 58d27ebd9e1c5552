/** Nothing in Octopus tells a Tentacle that registered itself from one that a person typed in. An export must fight neither. */
import { SETTINGS } from '../../api/machine.js';
import { TENTACLES } from '../../kinds/machine/endpoint.js';
import { deletesAfter } from '../../kinds/machine/policy.js';
import { asDoc, asText, type Doc } from '../../octopus/index.js';
import type { Item } from './catalogue.js';

/** It has been running, and its policy expects it to go. Declared whole, it would be created again once it has. */
async function isTransient({ Endpoint, MachinePolicyId }: Doc, { space }: Item): Promise<boolean> {
  const { TentacleVersionDetails, KubernetesAgentDetails } = asDoc(Endpoint);
  if (!asDoc(TentacleVersionDetails).Version && !asDoc(KubernetesAgentDetails).AgentVersion) return false;
  const id = asText(MachinePolicyId);
  const policy = await space.entry('machinepolicies', id).catch(() => undefined);
  return !!policy && deletesAfter(await space.peek('machinepolicies', id)) < Infinity;
}

/** The spec, leaving to a Tentacle or an agent what it says anew each time it registers. */
export async function leftToTentacle(item: Item, spec: Doc, doc: Doc): Promise<{ spec: Doc; warnings: string[] }> {
  const type = TENTACLES.find((each) => asDoc(spec.endpoint)[each]);
  if (!type) return { spec, warnings: [] };
  if (!(await isTransient(doc, item))) {
    const ignore = ['uri', 'thumbprint'].map((field) => `endpoint.${type}.${field}`);
    return { spec: { ...spec, ignore }, warnings: [] };
  }
  const placement = Object.entries(spec).filter(([field]) => ![...SETTINGS, 'endpoint'].includes(field));
  return {
    spec: Object.fromEntries(placement),
    warnings: [
      'its policy deletes unavailable machines, so it has no endpoint here, and waits for the machine to register',
    ],
  };
}

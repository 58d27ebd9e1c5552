/** What a person keeps in Octopus that hangs on the holdings, and that no manifest declares. */
import { ApiError } from '../simulator/core/errors.js';
import type { Simulator } from '../simulator/index.js';
import type { Dice } from './dice.js';
import { BY_HAND } from './outline.js';

/** Adds some values, each of which Octopus would drop with some other object. Gives what sort each is. */
export function addBelongings(octopus: Simulator, dice: Dice, newSecret: () => string): string[] {
  const { person } = octopus;
  const documents = octopus.documents().map(({ doc }) => doc);
  const named = (name: string) => documents.find(({ Name }) => Name === name)!;
  const [depot, stock, spare, client] = ['depot', 'stock', 'spare', 'client'].map(named);
  const step = documents.find(({ Id }) => Id === depot.DeploymentProcessId)!.Steps[0];

  const variable = (owner, Scope) => () =>
    person.edit(`variables/${owner.VariableSetId}`, ({ Variables }) =>
      Variables.push({ Name: `${BY_HAND} ${Variables.length}`, Type: 'Sensitive', Value: newSecret(), Scope }),
    );
  const tenantValue = (route: string, owner, EnvironmentIds: string[]) => () =>
    person.edit(`tenants/${client.Id}/${route}`, ({ Variables }) =>
      Variables.push({
        OwnerId: owner.Id,
        TemplateId: owner.Templates[0].Id,
        Value: BY_HAND,
        Scope: { EnvironmentIds },
      }),
    );
  const additions = {
    'adds a variable beside the declared ones': variable(depot, {}),
    'scopes a secret to an environment alone': variable(dice.pick([depot, stock, named('south') ?? depot]), {
      Environment: [spare.Id],
    }),
    'scopes a secret to a channel alone': variable(depot, { Channel: [named('express').Id] }),
    'scopes a secret to a runbook alone': variable(depot, { ProcessOwner: [named('sweep').Id] }),
    'scopes a secret to a step alone': variable(depot, { Action: [step?.Actions[0].Id] }),
    'scopes a secret to a tag alone': variable(dice.pick([depot, stock]), { TenantTag: ['zone/east'] }),
    'gives a tenant a value for one environment': tenantValue('projectvariables', depot, [spare.Id]),
    'gives a tenant a common value': tenantValue('commonvariables', stock, []),
  };
  return Object.keys(additions)
    .filter(() => dice.chance(0.45))
    .filter((sort) => {
      try {
        return additions[sort]();
      } catch (error) {
        // The tenant has that value already, or what it hangs on is still being made again.
        if (error instanceof ApiError) return false;
        throw error;
      }
    });
}

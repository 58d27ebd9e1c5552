import { describe, expect, it, onTestFinished } from 'vitest';
import { addProject, addVariables, restStep, setSteps } from '../cli/estate.js';
import { startSimulator } from '../simulator/index.js';
import { Inventory } from './losses.js';
import { BY_HAND } from './outline.js';

async function arrange() {
  const octopus = await startSimulator();
  onTestFinished(() => octopus.close());
  const { person } = octopus;
  const spare = person.post('environments', { Name: 'spare' });
  const depot = addProject(octopus, 'depot');
  const { Steps } = setSteps(octopus, depot, [restStep('Load')]);
  addVariables(octopus, depot, [
    { Name: 'Code', Type: 'Sensitive', Value: 'declared' },
    { Name: BY_HAND, Type: 'Sensitive', Value: 'theirs', Scope: { Environment: [spare.Id] } },
  ]);
  const editVariables = (change) => person.edit(`variables/${depot.VariableSetId}`, change);
  const moves = {
    'the project': () => person.delete(`projects/${depot.Id}`),
    'the environment': () => person.delete(`environments/${spare.Id}`),
    'the steps, which then come back': () => [[], Steps].forEach((steps) => setSteps(octopus, depot, steps)),
    'the declared variable': () => editVariables(({ Variables }) => Variables.shift()),
    'every variable': () => editVariables((set) => (set.Variables = [])),
    "a secret's value": () => editVariables(({ Variables }) => (Variables[0].Value = 'other')),
  };
  return { inventory: new Inventory(octopus), moves };
}

describe('the oracle of deletions', () => {
  it.each([
    ['the project', 'OctopusProject depot', false, undefined],
    ['the project', 'DeploymentProcess depot', true, 'Projects-1'],
    ['the environment', 'OctopusEnvironment spare', false, 'by-hand = theirs'],
    ['the environment', 'OctopusEnvironment spare', true, undefined],
    ['the environment', 'OctopusEnvironment other', true, 'Environments-1'],
    ['the steps, which then come back', 'DeploymentProcess depot', false, undefined],
    ['the steps, which then come back', 'VariableSet depot', true, '"Load"'],
    ['the declared variable', 'VariableSet depot', false, undefined],
    ['every variable', 'VariableSet depot', true, 'by-hand = theirs'],
    ["a secret's value", 'OctopusEnvironment spare', true, 'Code = declared'],
  ])(
    'on the loss of %s, with %s released (allowDestructive: %s), finds %s',
    async (move, title, allowDestructive, lost) => {
      const { inventory, moves } = await arrange();
      moves[move]();
      const { unreleased } = inventory.judge(new Map([[title, { allowDestructive }]]));
      expect(unreleased).toEqual(lost ? expect.arrayContaining([expect.stringContaining(lost)]) : []);
    },
  );
});

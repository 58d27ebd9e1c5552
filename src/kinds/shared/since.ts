/** When Octopus got the fields that several kinds share. */
import type { Since } from '../../versions/index.js';

const prefixed = (prefix: string, since: Since): Since =>
  Object.fromEntries(Object.entries(since).map(([path, arrival]) => [prefix + path, arrival]));

/** What an action does, which a step template holds too. */
export const sinceInActionBody: Since = { 'gitDependencies[].gitHubConnectionId': '2025.4' };

const inAction: Since = {
  ...sinceInActionBody,
  processTemplate: '2025.3',
  environmentsVariable: '2025.1',
  excludedEnvironmentsVariable: '2025.1',
  channelsVariable: '2025.1',
  tenantTagsVariable: '2025.1',
};

export const sinceInSteps: Since = { ...prefixed('steps[].', inAction), ...prefixed('steps[].actions[].', inAction) };

import { expect } from 'vitest';
import { environment, manifest, project } from '../manifests.js';
import type { Sample } from '../samples.js';

const given = [environment('Live'), project('shop')];
const holidays = {
  name: 'Holidays',
  description: 'No releases',
  start: '2030-12-24T00:00:00+10:00',
  end: '2030-12-27T00:00:00+10:00',
};
const Start = '2030-12-23T14:00:00.000+00:00';
const moveStart = { path: 'start', edit: (doc) => (doc.Start = '2030-12-01T00:00:00Z') };
/** There a freeze has no description, and so no text. */
const on = { '2025.2': { withText: () => undefined } };
const one = [expect.any(String)];

export const samples: Sample[] = [
  {
    kind: 'OctopusDeploymentFreeze',
    title: "a project's",
    given,
    on,
    spec: { ...holidays, projectRef: { name: 'shop' }, environments: ['Live'], recurrence: { frequency: 'Annually' } },
    holds(doc, { idOf }) {
      const OwnerId = idOf(given[1]);
      expect(doc).toMatchObject({ Start, OwnerId, ProjectEnvironmentScope: { [OwnerId]: one } });
      expect(doc.RecurringSchedule).toMatchObject({ Type: 'Annually', Unit: 1, UserUtcOffsetInMinutes: 600 });
    },
    updated: {
      spec: { recurrence: { frequency: 'Weekly', daysOfWeek: ['Friday', 'Sunday'], occurrences: 3 } },
      holds: { RecurringSchedule: { DaysOfWeek: ['Sunday', 'Friday'], EndType: 'AfterOccurrences' } },
    },
    cleared: { spec: { recurrence: {} }, holds: { RecurringSchedule: null } },
    outside: moveStart,
  },
  {
    kind: 'OctopusDeploymentFreeze',
    title: 'system-wide',
    given: [...given, manifest('OctopusTenant', 'north')],
    on,
    spec: { ...holidays, systemWide: true, projects: [{ name: 'shop', space: 'Default', environments: ['Live'] }] },
    holds: (doc) =>
      expect([doc.Start, doc.OwnerId, Object.values(doc.ProjectEnvironmentScope)]).toEqual([Start, null, [one]]),
    updated: {
      spec: { tenants: [{ name: 'north', project: 'shop', space: 'Default', environments: ['Live'] }] },
      holds: { TenantProjectEnvironmentScope: [{ TenantId: expect.stringMatching(/^Tenants-/) }] },
    },
    cleared: { spec: { projects: [] }, holds: (doc) => expect(doc.ProjectEnvironmentScope).toEqual({}) },
    outside: { path: 'projects[Default/shop]', edit: (doc) => (doc.ProjectEnvironmentScope = {}) },
  },
];

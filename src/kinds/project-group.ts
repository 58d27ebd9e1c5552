import { OctopusProjectGroup, type ProjectGroupSpec } from '../api/project-group.js';
import { kind } from '../engine/index.js';
import { idOf } from '../octopus/index.js';
import * as codec from './shared/codecs.js';

export const projectGroup = kind(OctopusProjectGroup, {
  collection: 'projectgroups',
  route: { noun: 'project group', prefix: 'ProjectGroups', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: { slug: { version: '2024.4', member: 'Slug' } },
  permissions: {
    observe: ['ProjectGroupView'],
    create: ['ProjectGroupCreate'],
    change: ['ProjectGroupEdit'],
    delete: ['ProjectGroupDelete'],
  },
  page: (doc) => `projectGroups/${idOf(doc)}`,
  blank: () => ({ EnvironmentIds: [] }),
  mapping: codec.fields<ProjectGroupSpec>({ ...codec.identity, slug: codec.slug }),
  find: { stock: { name: 'Default Project Group' } },
});

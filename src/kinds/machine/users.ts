/** The machines that depend on a policy or a proxy. */
import { asText, COLLECTIONS, idOf, type Doc, type Space } from '../../octopus/index.js';
import { whole } from '../../octopus/permissions/needs.js';
import type { Dependents } from '../../engine/index.js';

export const TO_SEE_MACHINES = ['MachineView', 'WorkerView'] as const;
export const toSeeMachines = whole(...TO_SEE_MACHINES);

export type Users = (used: Doc, collection: 'machines' | 'workers', space: Space) => Promise<Doc[]>;

export async function* machinesOf(users: Users, used: Doc, space: Space) {
  for (const collection of ['machines', 'workers'] as const) {
    for (const doc of await users(used, collection, space))
      yield { id: idOf(doc), title: `${COLLECTIONS[collection].noun} "${asText(doc.Name)}"` };
  }
}

/** Whether every server refuses to delete what machines use is not known. One that did not would change them all. */
export const lostBy = (users: Users, what: string): Dependents => ({
  async *find({ doc }, gate) {
    await gate.see([...TO_SEE_MACHINES]);
    for await (const { id, title } of machinesOf(users, doc, gate.context.space))
      if (!(await gate.releaser(id))) yield `the ${what} of ${title}`;
  },
});

/** The experiments on the audit log. */
import { asText, asTexts, idOf, type Doc } from '../../../octopus/index.js';
import { unanimous, type Experiment } from './experiment.js';
import { Unknown } from './lab.js';

export const onEvents: Record<string, Experiment> = {
  systemEventsNeedPermission: {
    asks: 'Events outside spaces are refused to a user of one space',
    needs: 'a user who may view events only in a space',
    async run(lab) {
      await lab.need('EventView');
      if (asTexts((await lab.held()).SystemPermissions).includes('EventView'))
        throw new Unknown('nothingToTry', 'The user may view events outside spaces');
      // As text, so that the client does not ask again without it.
      return lab.refusesEvents({ includeSystem: 'true' }, 'forbidden');
    },
  },
  unknownCategoryFails: {
    asks: 'A search for an unknown category of events is refused',
    async run(lab) {
      await lab.need('EventView');
      return lab.refusesEvents({ eventCategories: ['Created', 'UnknownToAnyServer'] }, 'rejected');
    },
  },
  eventsNameOwner: {
    asks: 'An event about a process names its project',
    async run(lab) {
      const process = await lab.plainProcess();
      await lab.need('EventView');
      const isChange = ({ Category }: Doc) => Category === 'Modified';
      const events = (await lab.eventsAbout(idOf(process), (all) => all.some(isChange))).filter(isChange);
      return unanimous(...events.map((event) => asTexts(event.RelatedDocumentIds).includes(asText(process.ProjectId))));
    },
  },
  noopPutIsLogged: {
    asks: 'A save that changes nothing is logged',
    async run(lab) {
      const project = await lab.project();
      await lab.need('EventView');
      const channel = await lab.newChannel(project, 'Logged');
      // Twice, so that one late event does not pass for none. The events around them show that the log has caught up.
      await lab.edit(channel);
      await lab.edit(channel);
      await lab.send('DELETE', channel);
      const has = (category: string, events: Doc[]) => events.some(({ Category }) => Category === category);
      const isComplete = (all: Doc[]) => has('Modified', all) || (has('Created', all) && has('Deleted', all));
      return has('Modified', await lab.eventsAbout(channel.at(-1)!, isComplete));
    },
  },
};

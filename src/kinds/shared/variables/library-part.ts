import type { Part } from '../../../engine/index.js';
import { asText, isDoc, type Doc } from '../../../octopus/index.js';
import { TO_SEE_VARIABLES } from '../needs.js';
import { requireWholeView } from './visibility.js';

/** The variable set that holds the content of a library set or a script module. */
export const variablesPart = <Spec>(...paths: string[]): Part<Spec> => ({
  key: '$variables',
  paths,
  load: (main, { space }, exact) => space[exact ? 'read' : 'peek']('variables', asText(main.VariableSetId)),
  async save({ desired }, context) {
    await requireWholeView(context, 'LibraryVariableSetView', ...TO_SEE_VARIABLES.project);
    return context.space.update('variables', desired);
  },
});

/** That set, within the document that the engine holds. It is empty until the library set exists. */
export const variablesOf = (doc: Doc): Doc => (isDoc(doc.$variables) ? doc.$variables : (doc.$variables = {}));

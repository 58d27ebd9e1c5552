import { definitions } from './kinds.generated.js';

/** Every kind of the API. */
export { definitions };

export const definitionOf = (kind: string) => definitions.find((definition) => definition.kind === kind);

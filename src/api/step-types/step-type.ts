import type { Fields } from './fields.js';

/** A row of the catalogue: one block of a step, and the action type and properties that it spells. */
export interface StepType {
  about: string;
  /** Its action type; or, by the value of the block's `operation`, each of several. */
  actionType: string | Readonly<Record<string, string>>;
  fields: Fields;
  /** The block goes beside `script`. */
  runsScript?: true;
  /** Features that are on for every step of this type. An empty one first gives the comma that the portal starts with. */
  features?: readonly string[];
  /** A whole step, but for its name. The reference shows it, and a test applies it. */
  example: Record<string, unknown>;
}

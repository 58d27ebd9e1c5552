/** Someone at work in Octopus's portal: changing what the manifests declare, and adding what they do not. */
import { ApiError } from '../simulator/core/errors.js';
import type { Simulator } from '../simulator/index.js';
import { dice, type Dice } from './dice.js';
import { keyOf, type Estate } from './estate.js';
import { BY_HAND, estateDocuments } from './outline.js';

const ROUTES = {
  project: 'projects',
  library: 'libraryvariablesets',
  process: 'deploymentprocesses',
  variables: 'variables',
  shared: 'variables',
};
type Target = keyof typeof ROUTES;

const sensitive = (NewValue: string) => ({ HasValue: true, NewValue });
const declared = (set) => set.Variables.filter(({ Name }) => keyOf(Name));
const actionsOf = (process) => process.Steps.flatMap((step) => step.Actions);

export class Person {
  /** Each value that must survive, with the key of the entry that it is on, if any. */
  readonly additions = new Map<string, string | undefined>();
  /** Objects that have lost their marker or their name in this act. One that loses both is rightly refused. */
  readonly #disguised = new Set<Target>();
  private dice: Dice;
  #moves = 0;
  #serial = 0;

  constructor(
    private readonly octopus: Simulator,
    private readonly estate: Estate,
    private readonly seed: number,
    /** Takes each secret value that the person types. */
    private readonly secrets: Set<string>,
  ) {
    this.dice = dice(seed, 'person');
  }

  /** Does one thing to the estate and says what; undefined when there was nothing to do it to, or Octopus refused. */
  meddle(): string | undefined {
    // What a move finds in Octopus depends on timing, and must not change the next move.
    this.dice = dice(this.seed, 'person', ++this.#moves);
    const moves = this.dice.chance(0.08) ? this.#deletions() : { ...this.#edits(), ...this.#additions() };
    const [sort, move] = this.dice.pick(Object.entries(moves))!;
    return this.attempt(move) ? sort : undefined;
  }

  /** Adds one of everything. */
  furnish(): void {
    this.#disguised.clear();
    for (const move of Object.values(this.#additions())) this.attempt(move);
  }

  /** Does what a stall asks of a person: gives up a secret on a step that is to go, or sets one that was lost. */
  answer({ reason, message }): boolean {
    const isNamed = (action) => action.Properties.Extra && message.includes(`secret "Extra" of "${action.Name}"`);
    const giveUp = (process) =>
      actionsOf(process).filter((action) => isNamed(action) && delete action.Properties.Extra).length;
    const setAgain = (set) =>
      declared(set)
        .filter(({ Name }) => this.estate.items.some((item) => item.kept && item.key === keyOf(Name)))
        .map((variable) => (variable.Value = this.#keep(this.#secret()))).length;
    if (reason === 'SecretLost') return this.attempt(() => this.#edit('variables', setAgain));
    return reason === 'DestructiveChange' && this.attempt(() => this.#edit('process', giveUp));
  }

  /** Sets a field of a newer server on a document. */
  annotate(path: string): boolean {
    return this.attempt(() => this.octopus.person.edit(path, (doc) => this.#annotate(doc)));
  }

  /** Runs a move. What the person removes or replaces is not the operator's to keep. */
  attempt(move: () => unknown): boolean {
    const known = new Set(this.additions.keys());
    const before = this.missing();
    try {
      return !!move();
    } catch (error) {
      if (error instanceof ApiError) return false;
      throw error;
    } finally {
      for (const value of this.missing())
        if (!known.has(value) || !before.includes(value)) this.additions.delete(value);
    }
  }

  /** The additions that Octopus does not hold. */
  missing(): string[] {
    if (this.additions.size === 0) return [];
    const stored = JSON.stringify(this.octopus.documents());
    return [...this.additions.keys()].filter((value) => !stored.includes(JSON.stringify(value)));
  }

  #edits() {
    const { dice } = this;
    const set = dice.pick(['variables', 'shared'] as const)!;
    const isSecret = (variable) => this.estate.items.some((item) => item.secret && item.key === keyOf(variable.Name));
    const plain = (doc) => declared(doc).filter((variable) => !variable.IsSensitive);
    return {
      'edits a script': () =>
        this.#editOne(
          'process',
          actionsOf,
          (action) => (action.Properties['Octopus.Action.Script.ScriptBody'] = 'theirs'),
        ),
      'edits a variable': () => this.#editOne(set, plain, (variable) => (variable.Value = 'theirs')),
      'edits a label': () =>
        this.#editOne(
          'project',
          (doc) => doc.Templates,
          (template) => (template.Label = 'theirs'),
        ),
      'replaces a description, marker and all': () =>
        this.#disguise(dice.pick<Target>(['project', 'library'])!, (doc) => (doc.Description = 'theirs')),
      'replaces a managed secret': () =>
        this.#editOne(
          set,
          (doc) => declared(doc).filter(isSecret),
          (variable) => (variable.Value = this.#secret('theirs')),
        ),
      'replaces a secret default': () =>
        this.#editOne(
          'project',
          (doc) => doc.Templates.filter(isSecret),
          (template) => (template.DefaultValue = sensitive(this.#secret('theirs'))),
        ),
      'types a secret into a plain value': () =>
        this.#editOne(
          set,
          (doc) => declared(doc).filter(isSecret),
          (variable) => Object.assign(variable, { Type: 'String', IsSensitive: false, Value: this.#secret('theirs') }),
        ),
      'reorders steps': () => this.#edit('process', (process) => process.Steps.reverse()),
      'renames a step': () => this.#editOne('process', (doc) => this.#settled(doc.Steps), rename),
      'renames a variable': () => this.#editOne(set, (doc) => this.#settled(declared(doc)), rename),
      'renames a template': () => this.#editOne('project', (doc) => this.#settled(doc.Templates), rename),
      'renames the project': () => this.#disguise('project', (doc) => this.#settled([doc]).map(rename).length),
      'deletes a step': () => {
        // Octopus takes the step's variables along, and the operator makes them again.
        for (const { key, step } of this.estate.items) if (step) this.estate.fresh.add(key);
        return this.#edit('process', ({ Steps }) => Steps.splice(dice.below(Steps.length), 1).length);
      },
      'deletes a variable': () => {
        const { key } = dice.pick(this.estate.lists[set])!;
        this.estate.fresh.add(key);
        return this.#editOne(
          set,
          (doc) => doc.Variables.filter(({ Name }) => keyOf(Name) === key),
          (variable, doc) => doc.Variables.splice(doc.Variables.indexOf(variable), 1),
        );
      },
    };
  }

  /** Only in processes and variable sets: other documents have no version, so a save at the wrong moment is lost. */
  #additions() {
    const set = this.dice.pick<Target>(['variables', 'shared'])!;
    const isKept = (variable) => this.estate.items.some((item) => item.kept && item.key === keyOf(variable.Name));
    const add = (fields) => (doc) =>
      doc.Variables.push({ Name: `${BY_HAND} ${++this.#serial}`, Scope: {}, ...fields() });
    return {
      'adds a variable': () =>
        this.#edit(
          set,
          add(() => ({ Type: 'String', Value: this.#keep(this.#text()) })),
        ),
      'adds a secret variable': () =>
        this.#edit(
          set,
          add(() => ({ Type: 'Sensitive', Value: this.#keep(this.#secret()) })),
        ),
      'sets a secret that the manifest leaves to people': () =>
        this.#editOne(
          'variables',
          (doc) => declared(doc).filter(isKept),
          (variable) => (variable.Value = this.#keep(this.#secret())),
        ),
      'sets a secret on a step': () =>
        this.#editOne(
          'process',
          actionsOf,
          (action) => (action.Properties.Extra = sensitive(this.#keep(this.#secret(), action))),
        ),
      'sets an unknown field on a step': () => this.#editOne('process', actionsOf, (action) => this.#annotate(action)),
      'sets an unknown field on a variable': () => this.#editOne(set, declared, (variable) => this.#annotate(variable)),
    };
  }

  #deletions() {
    const remove = () => {
      this.#disguised.add('project');
      for (const { key } of this.estate.items) this.estate.fresh.add(key);
      const path = this.pathOf('project');
      if (path) this.octopus.person.delete(path);
      return path;
    };
    return { 'deletes the project': remove };
  }

  pathOf(target: Target): string | undefined {
    const doc = estateDocuments(this.octopus, this.estate)[target];
    return doc && `/api/${doc.SpaceId}/${ROUTES[target]}/${doc.Id}`;
  }

  #edit(target: Target, change: (doc) => unknown) {
    const path = this.pathOf(target);
    const doc = path && this.octopus.person.get(path);
    return doc && change(doc) && this.octopus.person.put(path, doc);
  }

  #disguise(target: Target, change: (doc) => unknown) {
    return !this.#disguised.has(target) && this.#disguised.add(target) && this.#edit(target, change);
  }

  #editOne(target: Target, among: (doc) => any[], change: (entry, doc) => unknown) {
    return this.#edit(target, (doc) => {
      const entry = this.dice.pick(among(doc));
      return entry && change(entry, doc);
    });
  }

  /** Nothing can tell what became of an entry that a person renames before the operator has recorded it. */
  #settled = (entries: any[]) => entries.filter(({ Name }) => !this.estate.fresh.has(keyOf(Name)!));
  #annotate = (entry) => (entry[`Future${++this.#serial}`] = this.#keep(this.#text(), entry));
  #text = () => `${BY_HAND}-${++this.#serial}`;

  #secret(label = BY_HAND): string {
    const value = `planted-${label}-${++this.#serial}-${this.dice.below(1e9)}`;
    this.secrets.add(value);
    return value;
  }

  #keep(value: string, entry?): string {
    this.additions.set(value, keyOf(entry?.Name));
    return value;
  }
}

function rename(entry): string {
  const name = `${keyOf(entry.Name)} theirs`;
  // The portal renames a step's only action with it.
  for (const action of entry.Actions ?? []) if (action.Name === entry.Name) action.Name = name;
  return (entry.Name = name);
}

import { conditionOf } from '../../controller/conditions.js';
import type { Managed } from '../../controller/managed/resource.js';
import { EXIT, oneLine, type Colors, type Terminal } from '../terminal.js';
import { counted } from '../../text/words.js';
import { withEstate, type ClusterFlags, type Estate, type Family } from './estate.js';

export interface State {
  /** `Ready`, or the reason why not. */
  word: string;
  detail: string;
  mood: 'ready' | 'drifted' | 'waiting' | 'stalled';
}

export function stateOf(resource: Managed): State {
  const { generation, deletionTimestamp } = resource.metadata;
  const [ready, drifted] = [conditionOf(resource, 'Ready'), conditionOf(resource, 'Drifted')];
  if (deletionTimestamp && ready?.status !== 'False') return { word: 'Deleting', detail: '', mood: 'waiting' };
  if (!ready || ready.observedGeneration !== generation)
    return { word: 'Pending', detail: 'The operator has not seen this version yet', mood: 'waiting' };
  if (ready.status !== 'True')
    return {
      word: ready.reason,
      detail: ready.message,
      mood: conditionOf(resource, 'Stalled') ? 'stalled' : 'waiting',
    };
  if (drifted?.status === 'True') return { word: 'Drifted', detail: drifted.message, mood: 'drifted' };
  return { word: 'Ready', detail: ready.message === 'In sync' ? '' : ready.message, mood: 'ready' };
}

const isReady = (resource: Managed) => ['ready', 'drifted'].includes(stateOf(resource).mood);

export function treesOf(families: Family[], { titleOf }: Estate, colors: Colors): string {
  const branches = families.flatMap(([head, ...children]) => [
    { label: titleOf(head), state: stateOf(head) },
    ...children.map((child, index) => ({
      label: `${index === children.length - 1 ? '└─' : '├─'} ${child.kind}/${child.metadata.name}`,
      state: stateOf(child),
    })),
  ]);
  const labelWidth = branches.reduce((most, { label }) => Math.max(most, label.length), 0);
  const wordWidth = branches.reduce((most, { state }) => Math.max(most, state.word.length), 0);
  const paints = { ready: colors.green, drifted: colors.yellow, waiting: colors.cyan, stalled: colors.red };
  const lines = branches.map(({ label, state: { word, detail, mood } }) => {
    const why = detail && `${' '.repeat(wordWidth - word.length)}  ${oneLine(detail)}`;
    return `${label.padEnd(labelWidth)}  ${paints[mood](oneLine(word))}${mood === 'ready' && why ? colors.dim(why) : why}\n`;
  });
  return lines.join('');
}

/** Prints the trees with a summary, and gives the exit status. */
export function showStatus(terminal: Terminal, estate: Estate, families: Family[], onlyTroubled = false): number {
  const isTroubled = (resource: Managed) => stateOf(resource).mood !== 'ready';
  const troubled = () =>
    families
      .filter((family) => family.some(isTroubled))
      .map(([head, ...rest]): Family => [head, ...rest.filter(isTroubled)]);
  terminal.result(treesOf(onlyTroubled ? troubled() : families, estate, terminal.colors('stdout')));
  const all = families.flat();
  const [ready, drifted] = [all.filter(isReady), all.filter((each) => stateOf(each).mood === 'drifted')];
  terminal.say(
    `${ready.length} of ${counted(all.length, 'resource')} Ready${drifted.length > 0 ? `, ${drifted.length} drifted` : ''}`,
  );
  return ready.length === all.length ? EXIT.ok : EXIT.notInSync;
}

export function statusCommand(terminal: Terminal, flags: ClusterFlags & { notReady?: boolean }, ...targets: string[]) {
  const warn = (message: string) => terminal.warn(message);
  return withEstate(flags, targets, warn, (estate) => showStatus(terminal, estate, estate.families, flags.notReady));
}

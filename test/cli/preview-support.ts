/** The law that `diff` is held to. */
import { expect } from 'vitest';
import type { server } from './support.js';

type Bench = Awaited<ReturnType<typeof server>>;

/** `diff` says that a new project's process is created. To `apply`, Octopus has made it, and it is updated. */
const fatesIn = ({ resources }) =>
  Object.fromEntries(
    resources.map(({ kind, name, action, error }) => [
      `${kind} ${name}`,
      error?.reason ?? (action === 'created' ? 'updated' : action),
    ]),
  );

/** Previews and applies the manifests, and expects the two to agree. Gives the preview. */
export async function expectAgreement({ diff, apply, octopus }: Bench, manifests: object[], ...flags: string[]) {
  const report = async (command) => {
    const { stdout, stderr, status } = await command(manifests, '--format', 'json', ...flags);
    expect(stdout, stderr).not.toBe('');
    return { status, ...JSON.parse(stdout) };
  };
  octopus.resetRequests();
  const preview = await report(diff);
  expect(octopus.writes()).toEqual([]);
  const applied = await report(apply);
  const details = [preview, applied].map(({ resources }) =>
    resources.flatMap(({ name, changes, error }) => (error || changes.length > 0 ? [[name, changes, error]] : [])),
  );
  expect(fatesIn(preview), details.map((each) => JSON.stringify(each)).join('\n')).toEqual(fatesIn(applied));
  expect(preview.status === 2).toBe(applied.status !== 0);
  // Neither the ids of what is not made yet, nor a flaw in how writes are foreseen, may show.
  expect(JSON.stringify(preview)).not.toMatch(/-9000000\d\d|pending:|does not keep/);

  const written = octopus.writes().map(({ body }) => body?.Id);
  const untouched = preview.resources.filter(({ action, notes }) => action === 'unchanged' && notes.length === 0);
  expect(untouched.filter(({ id }) => id && written.includes(id))).toEqual([]);

  const left = Object.entries(fatesIn(await report(diff))).filter(([, fate]) => fate !== 'unchanged');
  const failed = applied.resources.filter(({ error }) => error).map(({ kind, name }) => `${kind} ${name}`);
  expect(left.map(([title]) => title)).toEqual(failed);
  return preview;
}

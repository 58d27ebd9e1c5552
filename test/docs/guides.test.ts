/**
 * Runs the example that opens each guide, which is all before its first `## ` heading.
 *
 * A block whose first line is `# PATH` is saved there, and any other block of manifests in `octopus/`. Then each
 * `octopus-operator` line of the `sh` blocks is run. It must exit 0, unless it ends with `# exits 1`. A `kubectl apply`
 * line is run as `octopus-operator apply -f octopus`.
 *
 * The SDK guide's example needs the built package, so `test/templates/installed-sdk.test.ts` runs it.
 */
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { addProject, addVariables, restStep, setSteps } from '../cli/estate.js';
import { folderWith, server } from '../cli/support.js';

const GUIDES = [
  'docs/guides/pull.md',
  'docs/guides/ocl.md',
  'docs/guides/lint.md',
  'docs/guides/rules.md',
  'docs/guides/steps.md',
  'docs/guides/variants.md',
  'docs/guides/templates.md',
  'docs/guides/drift.md',
  'docs/guides/git-projects.md',
  'docs/guides/infrastructure.md',
  'docs/guides/server-wide.md',
  'docs/guides/doctor.md',
  'docs/guides/teams.md',
];

const wordsOf = (line: string) =>
  [...line.replace(/\s+# .*/, '').matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(([, a, b, c]) => a ?? b ?? c);

function openingExample(guide: string) {
  const [opening] = readFileSync(new URL(`../../${guide}`, import.meta.url), 'utf8').split(/^## /m);
  const files: Record<string, string> = {};
  const commands: { args: string[]; status: number }[] = [];
  for (const { 1: language, 2: text, index } of opening.matchAll(/^```(\w*)\n([^]*?)^```$/gm)) {
    const [, path, content] = /^# (\S+\.\w+)\n([^]*)/.exec(text) ?? [];
    if (path) files[path] = content;
    else if (language === 'yaml' && /^apiVersion:/m.test(text)) files[`octopus/${index}.yaml`] = text;
    else if (language === 'sh') {
      for (const line of text.replaceAll('\\\n', '').split('\n')) {
        const [program, ...args] = wordsOf(line.replace(/^kubectl apply\b[^#]*/, 'octopus-operator apply -f octopus '));
        if (program === 'octopus-operator') commands.push({ args, status: line.endsWith('# exits 1') ? 1 : 0 });
      }
    }
  }
  return { files, commands };
}

/** What the guides take the reader to have in Octopus already. */
async function readersServer() {
  const { octopus, person, run } = await server();
  for (const Name of ['Test', 'Production']) person.post('environments', { Name });
  const shop = addProject(octopus, 'Web Shop');
  setSteps(octopus, shop, [restStep('Migrate database', './migrate.sh "#{Db.Host}"')]);
  addVariables(octopus, shop, [{ Name: 'Db.Host', Value: 'db.internal' }]);
  return run;
}

it.each(GUIDES)('runs the opening example of %s', async (guide) => {
  const { files, commands } = openingExample(guide);
  expect(commands).not.toEqual([]);
  const run = await readersServer();
  const start = process.cwd();
  process.chdir(folderWith(files));
  onTestFinished(() => process.chdir(start));

  for (const { args, status } of commands) {
    const result = await run(...args);
    expect(result.status, `octopus-operator ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(status);
  }
});

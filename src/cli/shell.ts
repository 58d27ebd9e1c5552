/** What `octopus-operator` and `kubectl octopus` share: from arguments to an exit status. */
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { COMPLETE, complete } from './completion.js';
import { EXIT, Terminal, type Host } from './terminal.js';

type Action = (terminal: Terminal, flags: never, ...operands: string[]) => Promise<number>;

/** Makes a command's handler. Its code is loaded only when it runs, so that help is instant. */
export type Lazy = (load: () => Promise<Action>) => (this: Command) => Promise<void>;

export const examples = (...lines: string[]) => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;

/** Runs one command, and gives its exit status. Never throws. */
export async function runShell(
  name: string,
  define: (program: Command, run: Lazy) => void,
  args: string[],
  host: Host,
): Promise<number> {
  const terminal = new Terminal(host);
  let status: number = EXIT.ok;
  const program = new Command(name)
    .version(manifest.version)
    .configureOutput({ writeOut: (text) => host.stdout.write(text), writeErr: (text) => host.stderr.write(text) })
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  define(
    program,
    (load) =>
      async function () {
        const action = await load();
        status = await action(terminal, this.opts<never>(), ...this.args);
      },
  );

  try {
    if (args[0] === COMPLETE) terminal.result(await complete(program, args.slice(1)));
    else await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    // Commander has already said what it had to say.
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.error;
    terminal.error(error instanceof Error ? error.message : String(error));
    return EXIT.error;
  } finally {
    terminal.clearProgress();
  }
}

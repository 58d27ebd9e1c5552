/** The commands of `kubectl octopus`. They talk to the cluster, never to Octopus. */
import type { Command } from 'commander';
import { offering } from '../completion.js';
import { examples, runShell, type Lazy } from '../shell.js';
import type { Host } from '../terminal.js';

const TARGET = 'the name of an OctopusProject, which includes its children, or KIND/NAME';

const withCluster = (command: Command) =>
  offering(command, async (flags) => (await import('./estate.js')).targetNames(flags))
    .option('-n, --namespace <name>', "default: the context's")
    .option('--context <name>', 'of the kubeconfig (default: its current one)')
    .option('--kubeconfig <path>', 'default: KUBECONFIG, or ~/.kube/config');

const looking = (command: Command) =>
  withCluster(command)
    .argument('[target...]', `${TARGET} (default: everything)`)
    .option('-A, --all-namespaces', 'look in every namespace');

const acting = (command: Command) =>
  withCluster(command)
    .argument('<target...>', TARGET)
    .option('--timeout <duration>', 'how long to wait for the operator; 0s for not at all', '2m');

function define(program: Command, run: Lazy): void {
  program
    .description('Day-to-day work with the resources of octopus-operator.')
    .addHelpText(
      'after',
      examples(
        'kubectl octopus status',
        'kubectl octopus drift web-shop',
        'kubectl octopus suspend web-shop --reason "hot fix"',
        'kubectl octopus reconcile deploymentprocess/web-shop',
      ),
    );

  looking(program.command('status'))
    .summary('show each project as a tree, with what is not Ready and why')
    .description('Shows each project as a tree, and then the other resources. Exits 1 when something is not Ready.')
    .option('--not-ready', 'leave out what is Ready and has no drift')
    .action(run(async () => (await import('./status.js')).statusCommand));

  looking(program.command('drift'))
    .summary('show what was changed in Octopus, by whom and when')
    .description(
      'Shows drift that stands, and the last that was undone. Exits 1 when some stands, or a failure prevents a comparison.',
    )
    .action(run(async () => (await import('./drift.js')).driftCommand));

  acting(program.command('suspend'))
    .summary('pause, in a way that Flux and Argo CD leave alone')
    .description('Pauses by annotation, and waits until the operator has stopped. Exits 1 when it has not.')
    .option('--reason <text>', 'shown in status', 'no reason was given')
    .action(run(async () => (await import('./actions.js')).suspendCommand));

  acting(program.command('resume'))
    .summary('end a pause, and wait for the result')
    .description(
      'Ends a pause. Under driftPolicy Correct, this undoes what was changed in Octopus meanwhile. Exits 1 when something is not Ready.',
    )
    .action(run(async () => (await import('./actions.js')).resumeCommand));

  acting(program.command('reconcile'))
    .summary('ask for a pass now, and wait for the result')
    .description('Asks for a pass now, and waits for the result. Exits 1 when something is not Ready.')
    .action(run(async () => (await import('./actions.js')).reconcileCommand));
}

export function runPlugin(args: string[], host: Host): Promise<number> {
  // A dependency still loads a deprecated module.
  process.noDeprecation = true;
  return runShell('kubectl octopus', define, args, host);
}

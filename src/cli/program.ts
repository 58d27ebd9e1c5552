/** The commands and their help. Each loads its code only when it runs, so that help is instant. */
import { Argument, Option, type Command } from 'commander';
import { COMPLETION_SCRIPTS } from './completion.js';
import { registerRun } from './run.js';
import { examples, runShell, type Lazy } from './shell.js';
import { EXIT, type Host, type Terminal } from './terminal.js';

const PASSWORDS = ['--include-passwords', 'also write plain values that look like passwords'] as const;
const ENCODING = [
  '--encoding <name>',
  'for files that are not UTF-8 and have no byte-order mark, such as windows-1252',
] as const;

const withFiles = (command: Command, { required = true } = {}) =>
  command
    .optionsGroup('Manifests:')
    .addOption(
      new Option(
        '-f, --filename <path...>',
        'a file, a folder with all below it, or - for standard input; repeatable',
      ).makeOptionMandatory(required),
    )
    .option('-n, --namespace <name>', 'for manifests that name none (default: default)')
    .option('--variant <name>', 'which of their variants (default: OCTOPUS_VARIANT, else that of their connection)')
    .option(...ENCODING)
    .optionsGroup('Options:');

const withServer = (command: Command) =>
  command
    .optionsGroup('Octopus:')
    .option('--url <url>', 'address of the server (default: OCTOPUS_URL)')
    .option('--api-key <key>', 'prefer OCTOPUS_API_KEY, which other processes cannot see')
    .option('--space <name>', "name or slug (default: OCTOPUS_SPACE, else the server's default space)")
    .option('--ca-file <path>', 'PEM certificates of a private authority (default: OCTOPUS_CA_FILE)')
    .optionsGroup('Options:');

const withSync = (command: Command) =>
  withServer(withFiles(command)).option('--installation <name>', 'whose ownership markers to use (default: cli)');

const format = (...choices: string[]) =>
  new Option('--format <format>', 'form of the result').choices(['text', ...choices]).default('text');

const OUTPUT = ['-o, --output <path>', 'a folder, or a file ending in .yaml (default: standard output)'] as const;
const OVERWRITE = ['--overwrite', 'with -o: also replace your edits, and what was exported from elsewhere'] as const;
const SCRIPTS = ['--script-files', 'put scripts in files, with a kustomization that makes their ConfigMaps'] as const;

function printCompletion(terminal: Terminal, _flags: object, shell = ''): Promise<number> {
  terminal.result(COMPLETION_SCRIPTS[shell] ?? '');
  return Promise.resolve(EXIT.ok);
}

function define(program: Command, run: Lazy): void {
  program
    .description('Keeps Octopus Deploy configuration in Git. Only "run" needs a cluster.')
    .addHelpText(
      'after',
      examples(
        'export OCTOPUS_URL=https://octopus.example.com OCTOPUS_API_KEY=API-...',
        'octopus-operator doctor',
        'octopus-operator export --project "Web Shop" -o octopus',
        'octopus-operator diff -f octopus',
        'octopus-operator apply -f octopus',
      ),
    );
  registerRun(program);

  const ofExamination = ['filename', 'skipExport'];
  withServer(withFiles(program.command('doctor'), { required: false }))
    .summary('check that a server and key can serve; run this first')
    .description(
      'Checks that this server and key can serve the manifests in -f, or every kind, and says what to do if not. Only reads, unless you ask for --probe or --clean-up. Exits 0 for yes, 1 for findings, 2 for an error.',
    )
    .addOption(format('json'))
    .option('--skip-export', 'do not export the space in memory, which reads every object')
    .optionsGroup('Probe:')
    .addOption(
      new Option('--probe', 'find out how the server behaves, with scratch objects; asks first').conflicts(
        ofExamination,
      ),
    )
    .option('-o, --output <file>', "save the probe's report as JSON, for a bug report")
    .addOption(
      new Option('--clean-up', 'delete what a killed probe left; asks first').conflicts([...ofExamination, 'probe']),
    )
    .option('-y, --yes', 'do not ask')
    .addHelpText(
      'after',
      examples(
        'octopus-operator doctor',
        'octopus-operator doctor -f octopus --format json',
        'octopus-operator doctor --probe -o probe.json',
      ),
    )
    .action(run(async () => (await import('./commands/doctor.js')).doctorCommand));

  withServer(program.command('export'))
    .summary('turn what is in Octopus into manifests')
    .description('Turns a project with what it depends on, a whole space or a whole server into manifests. Only reads.')
    .option('--project <name...>', 'name or slug; repeatable (default: the whole space)')
    .option('--project-group <name...>', 'the projects of this group; repeatable')
    .addOption(
      new Option('--all-spaces', 'every space, and what is outside spaces').conflicts([
        'project',
        'projectGroup',
        'space',
      ]),
    )
    .option(...OUTPUT)
    .option(...SCRIPTS)
    .option(...OVERWRITE)
    .addOption(
      new Option(
        '--layout <layout>',
        'a folder for each kind, or for each project group (default with --project-group)',
      ).choices(['kinds', 'groups']),
    )
    .option('--secret-refs', 'take each secret from a key of a Secret, and list the keys to fill')
    .option(...PASSWORDS)
    .option('--explicit', 'also write the fields that have their default')
    .option('--from-git', 'read Config as Code projects from their default branch, as projects for the database')
    .addHelpText(
      'after',
      examples(
        'octopus-operator export --project "Web Shop" > web-shop.yaml',
        'octopus-operator export -o octopus --script-files',
        'octopus-operator export --all-spaces -o server',
      ),
    )
    .action(run(async () => (await import('./commands/export.js')).exportCommand));

  withFiles(program.command('validate'))
    .summary('check manifests, without a server')
    .description('Checks manifests without a server. Exits 0 when they are valid, and 1 when they are not.')
    .addOption(format('json'))
    .addHelpText('after', examples('octopus-operator validate -f octopus'))
    .action(run(async () => (await import('./commands/manifests.js')).validateCommand));

  withServer(withFiles(program.command('lint'), { required: false }))
    .summary('find the mistakes that a deployment would meet')
    .description(
      'Finds mistakes in manifests or Config as Code folders, or without -f in a live space, which it only reads. Exits 1 for an error among the findings.',
    )
    .addOption(format('json', 'github', 'sarif'))
    .option('--config <file>', 'settings (default: .octopus-lint.yaml, beside the files or here)')
    .option('--baseline <file>', 'do not report the findings that this file lists')
    .addOption(new Option('--write-baseline <file>', "list today's findings in this file").conflicts('baseline'))
    .addHelpText(
      'after',
      examples('octopus-operator lint -f octopus', 'octopus-operator lint -f .octopus --format github'),
    )
    .action(run(async () => (await import('./commands/analysis.js')).lintCommand));

  withFiles(program.command('explain'))
    .summary('show a deployment on paper')
    .description('Shows which steps run and why the others do not, and the value of each variable. Needs no server.')
    .argument('<project>', 'name, slug or metadata.name')
    .requiredOption('--environment <name>', 'where it is deployed')
    .option('--tenant <name>', 'for whom (default: no tenant)')
    .option('--channel <name>', "of the release (default: the project's default channel)")
    .option('--target <name>', 'as this deployment target sees it')
    .option('--step <name>', "as this step sees it, with the step's properties and script")
    .option('--runbook <name>', 'a run of this runbook, instead of a deployment')
    .addOption(format('json'))
    .addHelpText('after', examples('octopus-operator explain "Web Shop" -f octopus --environment Production'))
    .action(run(async () => (await import('./commands/analysis.js')).explainCommand));

  const SUBJECT = ['<kind/name>', 'such as variable/Db.Host, environment/Test or parameter/TEMPLATE/NAME'] as const;

  withFiles(program.command('uses'))
    .summary('list where something is defined and used')
    .description('Lists where a variable, or anything else that has a name, is defined and used. Needs no server.')
    .argument(...SUBJECT)
    .addOption(format('json'))
    .addHelpText('after', examples('octopus-operator uses variable/Db.Host -f octopus'))
    .action(run(async () => (await import('./commands/analysis.js')).usesCommand));

  withFiles(program.command('rename'))
    .summary('rename something in the files, with all that refers to it')
    .description(
      'Renames something in the files so that it keeps its id, and lists what it could not be sure of. Needs no server.',
    )
    .argument(...SUBJECT)
    .argument('<new>', 'its new name')
    .option('--dry-run', 'print the patch, and write nothing')
    .option('--allow-unmarked', 'rename a feed, machine or the like, which apply finds only by its name')
    .addHelpText('after', examples('octopus-operator rename environment/Test Staging -f octopus'))
    .action(run(async () => (await import('./commands/analysis.js')).renameCommand));

  withSync(program.command('diff'))
    .summary('show what apply, or the operator, would change')
    .description(
      'Shows what would change in Octopus. Only reads. Exits 0 for nothing, 1 for differences, 2 for an error.',
    )
    .option('--base <path...>', 'an earlier revision of the files: also show what leaves, and whether Octopus loses it')
    .addOption(
      new Option('--against <variant>', 'show how --variant differs from this one, without a server').conflicts([
        'base',
        'prune',
      ]),
    )
    .option('--prune', 'also show what apply --prune would release')
    .option('--delete', 'with --prune: show what apply would delete, given the same --base')
    .option('--allow-destructive', 'show what apply --allow-destructive would do')
    .addOption(format('json', 'markdown'))
    .addOption(new Option('-o, --output <format>').choices(['text', 'json', 'markdown']).hideHelp())
    .addHelpText(
      'after',
      examples(
        'octopus-operator diff -f octopus',
        'octopus-operator diff -f octopus --base ../main/octopus --format markdown > comment.md',
      ),
    )
    .action(run(async () => (await import('./commands/sync.js')).diffCommand));

  withSync(program.command('apply'))
    .summary('make Octopus match the manifests, without a cluster')
    .description(
      'Makes Octopus match the manifests. Exits 0 when all is in sync, 1 when not, 2 when it could not start.',
    )
    .option('--prune', "release this installation's and namespace's objects that the files no longer declare")
    .option('--delete', 'with --prune: delete them in Octopus, instead of only removing their markers; asks first')
    .option(
      '--base <path...>',
      'with --delete: an earlier revision of the files, whose deletionPolicy: Retain is obeyed',
    )
    .option('-y, --yes', 'do not ask')
    .option('--allow-destructive', 'consent to every held change, for this run')
    .addOption(format('json'))
    .addHelpText(
      'after',
      examples('octopus-operator apply -f octopus', 'sops -d secrets.yaml | octopus-operator apply -f octopus -f -'),
    )
    .action(run(async () => (await import('./commands/sync.js')).applyCommand));

  withSync(program.command('pull'))
    .summary('bring what was changed in Octopus into the manifests')
    .description(
      'Brings into the files what someone changed in Octopus, and leaves their own edits that are not applied yet. Only reads from Octopus. Exits 0 when all was pulled, 1 when some differences were left, 2 for an error.',
    )
    .option('--new', 'also add manifests for objects that exist only in Octopus')
    .option('--overwrite', 'take all that Octopus has, which undoes edits that are not applied yet')
    .option(...PASSWORDS)
    .option('--dry-run', 'print the patch, and write nothing')
    .addOption(
      new Option('--drift-policy <policy>', 'only the resources with this driftPolicy').choices([
        'Correct',
        'Report',
        'Ignore',
      ]),
    )
    .addOption(format('json', 'markdown'))
    .addHelpText(
      'after',
      examples('octopus-operator pull -f octopus --dry-run', 'octopus-operator pull -f octopus --new'),
    )
    .action(run(async () => (await import('./commands/pull.js')).pullCommand));

  withSync(program.command('release'))
    .summary('give up ownership, so that the operator can adopt')
    .description('Removes the ownership markers that apply wrote, and changes nothing else.')
    .addOption(format('json'))
    .addHelpText('after', examples('octopus-operator release -f octopus && kubectl apply -R -f octopus'))
    .action(run(async () => (await import('./commands/sync.js')).releaseCommand));

  withServer(withFiles(program.command('render')))
    .summary('print manifests with their templates expanded')
    .description(
      'Prints the manifests and ConfigMaps with templates expanded, and never a Secret. Only a tenants generator needs the server.',
    )
    .option(...OUTPUT)
    .addHelpText('after', examples('octopus-operator render -f octopus'))
    .action(run(async () => (await import('./commands/manifests.js')).renderCommand));

  const ocl = program.command('ocl').description('convert between Config as Code folders and manifests');

  withServer(ocl.command('import'))
    .summary('turn a Config as Code folder into manifests')
    .description('Turns a Config as Code folder into manifests. With a server, ids in it become names.')
    .argument('<folder>', 'the folder that holds deployment_process.ocl')
    .option('--name <name>', "the project's name in Octopus (default: the folder's)")
    .option(...OUTPUT)
    .option(...SCRIPTS)
    .option(...OVERWRITE)
    .option(...ENCODING)
    .option('--offline', 'ask no server, even when OCTOPUS_URL is set')
    .addHelpText('after', examples('octopus-operator ocl import .octopus --name "Web Shop" > web-shop.yaml'))
    .action(run(async () => (await import('./commands/ocl.js')).oclImportCommand));

  withServer(withFiles(ocl.command('export')))
    .summary('turn manifests into a Config as Code folder')
    .description(
      'Turns manifests into a Config as Code folder. With a server, it writes the slugs and ids of that server.',
    )
    .requiredOption('-o, --output <folder>', 'with several projects, each gets a folder in it')
    .option('--project <name>', 'metadata.name of the one project to write')
    .option('--offline', 'ask no server, even when OCTOPUS_URL is set')
    .addHelpText('after', examples('octopus-operator ocl export -f web-shop.yaml -o .octopus'))
    .action(run(async () => (await import('./commands/ocl.js')).oclExportCommand));

  program
    .command('completion')
    .description('print a script that completes commands and flags')
    .addArgument(new Argument('<shell>').choices(Object.keys(COMPLETION_SCRIPTS)))
    .addHelpText('after', examples('source <(octopus-operator completion bash)'))
    .action(run(() => Promise.resolve(printCompletion)));
}

export const runProgram = (args: string[], host: Host) => runShell('octopus-operator', define, args, host);

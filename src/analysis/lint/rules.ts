/** The rules of `lint`. Their page is generated from this. */

export const LEVELS = ['error', 'warning', 'note'] as const;
export type Level = (typeof LEVELS)[number];

export interface Rule {
  /** The highest that it reports. Where the files leave doubt, an error becomes a warning. */
  level: Level;
  summary: string;
  details: string;
}

const rule = (level: Level, summary: string, details: string): Rule => ({ level, summary, details });

export const RULES = {
  'invalid-manifest': rule(
    'error',
    'A file cannot be read, or is not valid',
    'These are the errors of `validate`, and OCL that does not parse. The other rules run once they are corrected.',
  ),
  'template-syntax': rule(
    'error',
    'A template does not parse',
    'After one syntax error Octopus fills in nothing in that text, and the deployment goes on. Write `##{` for a plain `#{`.',
  ),
  'unknown-filter': rule(
    'error',
    'A filter does not exist',
    'Octopus leaves `#{Name | ToUper}` in the text as it is written.',
  ),
  'circular-variable': rule(
    'error',
    "A variable's value leads back to itself",
    'Octopus cannot fill it in. Values that never apply together make no circle.',
  ),
  'undefined-variable': rule(
    'error',
    'A name has no value anywhere in the project',
    "It is an error when the files hold the project's variables, its `includedLibraryVariableSets` and each of those sets. When a set is elsewhere, or in a Config as Code folder, only a likely misspelling is reported. So it is for a name that a condition tests.",
  ),
  'missing-value': rule(
    'error',
    'A name has no value in an environment, or for a tenant, where its step runs',
    "Templates are worked out for each environment of the project's lifecycles, and each connected tenant. A branch of `#{if}` that is not taken does not count. It is an error when the lifecycle and all the variables are among the files.",
  ),
  'unknown-step': rule(
    'error',
    'A template reads from a step that does not exist',
    '`#{Octopus.Action[NAME].Output.Url}` needs a step of that name in the same process.',
  ),
  'output-too-early': rule(
    'error',
    'A step reads the output of a later step',
    'The output is not there yet. That holds too when the step reads it through a variable. It is a warning when the two steps start together.',
  ),
  'unknown-environment': rule(
    'error',
    "A condition compares the environment's name with one that none has",
    'The comparison minds case, and takes the name, not the slug.',
  ),
  'tied-values': rule(
    'error',
    'Two values of a variable apply equally',
    'Octopus may take either, and its preview shows only one. Make one scope narrower, or let them not overlap.',
  ),
  'impossible-scope': rule(
    'error',
    'A scope can never match',
    'Such as a channel together with a runbook, a step together with an environment in which it does not run, or an environment that the project never deploys to.',
  ),
  'plain-password': rule(
    'warning',
    'A password or token is in plain text',
    'It is recognised by its name or its shape. Take it from a Secret, or keep it in Octopus. The report never shows it.',
  ),
  'unused-variable': rule(
    'note',
    "Nothing in the files uses a project's variable",
    'This is only advice: a script in a package may read it. Projects that fill in files from packages or Git are passed over.',
  ),
  'unknown-action-type': rule(
    'warning',
    'An action type is not one that we know',
    'Our list of built-in types may lack new ones. The types of step packages are not checked.',
  ),
  'unknown-property': rule(
    'warning',
    'A property looks like a misspelling',
    'Octopus stores any property, and ignores one that it does not know.',
  ),
  'missing-property': rule(
    'error',
    'A step lacks what its type needs',
    "Such as a manual step's instructions, or a Helm step's chart.",
  ),
  'invalid-json': rule(
    'error',
    'A property that holds JSON does not parse',
    'It is a warning when templates in it could change that.',
  ),
  'invalid-yaml': rule(
    'error',
    'A property that holds YAML does not parse',
    'It is a warning when templates in it could change that.',
  ),
  'unknown-target-tag': rule(
    'warning',
    'No deployment target has a tag',
    'It is checked when the files hold targets. Others may register themselves, or be discovered.',
  ),
  'house-rule': rule(
    'error',
    'A resource breaks a ClusterOctopusRule among the files, or such a rule cannot be used',
    'It is a warning for a [house rule](../guides/rules.md) with `action: Warn`. Turning this off does not get a resource past `apply` or the operator.',
  ),
  'insecure-feed': rule(
    'warning',
    'A feed is reached over plain HTTP',
    'Its credentials can be read, and its packages changed, on the way.',
  ),
  'insecure-cluster': rule(
    'warning',
    "A cluster's certificate is not checked, or it is reached over plain HTTP",
    "Whoever is on the way can take the target's credentials.",
  ),
  'insecure-webhook': rule(
    'warning',
    "A subscription's webhook is sent over plain HTTP",
    'Its events and its header can be read on the way.',
  ),
  'endless-retention': rule(
    'note',
    'A lifecycle keeps the files of every deployment on its targets',
    "Their disks fill up. Keep a number of them, or follow the space's policy.",
  ),
  'default-step-name': rule(
    'note',
    'A step has the name that the portal gave it',
    'Logs, scopes and outputs go by the name, and "Run a Script" says nothing.',
  ),
  'repeated-value': rule(
    'note',
    'A project repeats a value of its library set',
    'A later change of the set will not reach the project.',
  ),
} satisfies Record<string, Rule>;

export type RuleName = keyof typeof RULES;
export const RULE_NAMES = Object.keys(RULES) as [RuleName, ...RuleName[]];

/** Shell completion. The program itself is asked, in the way that kubectl asks its plugins, so nothing goes stale. */
import type { Command, Option } from 'commander';

export const COMPLETE = '__complete';

/** The last line of an answer says whether to offer files when it has no candidate. */
const [FILES, NO_FILES] = [':0', ':4'];

type Offer = (flags: never) => Promise<string[]>;
const offers = new WeakMap<Command, Offer>();

/** Gives a command's operands candidates that depend on its flags. */
export const offering = (command: Command, offer: Offer) => (offers.set(command, offer), command);

const takesPath = ({ flags }: Pick<Option, 'flags'>) => /<(path|file|folder)/.test(flags);

/** @param words Those after the program's name. The last is the one being typed, and may be empty. */
export async function complete(program: Command, words: string[]): Promise<string> {
  const [typed = '', ...reversed] = words.toReversed();
  const help = program.createHelp();
  const flags: Record<string, string> = {};
  let command = program;
  let open: Option | undefined;
  for (const word of reversed.toReversed()) {
    const option = command.options.find(({ short, long }) => word === short || word === long);
    if (open) flags[open.attributeName()] = word;
    else command = command.commands.find((each) => each.name() === word) ?? command;
    open = option?.required ? option : undefined;
  }

  const answer = (candidates: string[], files = false) =>
    [...candidates.filter((each) => each.startsWith(typed)), files ? FILES : NO_FILES, ''].join('\n');
  if (open) return answer(open.argChoices ?? [], !open.argChoices && takesPath(open));
  if (typed.startsWith('-')) return answer(help.visibleOptions(command).flatMap(({ long }) => long ?? []));
  const [operand] = command.registeredArguments;
  if (!operand) return answer(help.visibleCommands(command).map((each) => each.name()));
  // Without a cluster there is nothing to offer, and an error would garble the line.
  const offered = await offers
    .get(command)?.(flags as never)
    .catch(() => []);
  return answer(offered ?? operand.argChoices ?? [], takesPath({ flags: `<${operand.name()}>` }));
}

const ASK = `octopus-operator ${COMPLETE}`;

export const COMPLETION_SCRIPTS: Record<string, string> = {
  bash: `_octopus_operator() {
  local line
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      ${FILES}) compopt -o default 2>/dev/null ;;
      ${NO_FILES}) ;;
      *) COMPREPLY+=("$line") ;;
    esac
  done < <(${ASK} "\${COMP_WORDS[@]:1:COMP_CWORD}")
}
complete -F _octopus_operator octopus-operator
`,
  zsh: `#compdef octopus-operator
_octopus_operator() {
  local -a lines
  lines=("\${(@f)$(${ASK} "\${(@)words[2,CURRENT]}")}")
  if [[ \${lines[-1]} == ${FILES} ]]; then _files; else compadd -- "\${(@)lines[1,-2]}"; fi
}
compdef _octopus_operator octopus-operator
`,
  fish: `function __octopus_operator
  set -l typed (commandline -ct)
  set -l lines (${ASK} (commandline -opc)[2..] "$typed")
  if test "$lines[-1]" = ${FILES}
    __fish_complete_path "$typed"
  else
    string match -v -- ${NO_FILES} $lines
  end
end
complete -c octopus-operator -f -a '(__octopus_operator)'
`,
};

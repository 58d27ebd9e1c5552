/** Octopus's template language, `#{...}`, as a tree. Offsets count from the start of the text. */

export interface Span {
  start: number;
  end: number;
}

/** `Db`, `.Host`, `[key]` or `[#{Other}]`. */
export type Part = { field: string } | { index: string } | { lookup: Name };

export interface Name extends Span {
  parts: Part[];
}

export interface Filter extends Span {
  name: string;
  options: Node[];
}

/** `Name | Filter option`. Some filters need no name. */
export interface Expression {
  name?: Name;
  filters: Filter[];
}

export interface Text extends Span {
  type: 'text';
  text: string;
}

export interface Condition {
  left: Expression;
  comparison?: { equal: boolean; right: Expression | Text };
}

export interface Branch {
  condition: Condition;
  body: Node[];
}

/** Numbers, names and operators in postfix order, so that a long sum needs no recursion. */
export type Calculation = (number | Name | '+' | '-' | '*' | '/')[];

export type Node =
  | Text
  | (Span & { type: 'value'; expression: Expression })
  | (Span & { type: 'if'; branches: Branch[]; otherwise: Node[] })
  | (Span & { type: 'each'; item: string; collection: Name; body: Node[] })
  | (Span & { type: 'calc'; calculation: Calculation });

export interface Fault {
  offset: number;
  /** The cause, and what to do. */
  message: string;
  /** It is past a limit of ours, and Octopus may read it well. */
  isLimit?: true;
}

/** With a fault, Octopus leaves the whole text as it is; `nodes` then holds what came before it. */
export interface Template {
  nodes: Node[];
  fault?: Fault;
}

export const holdsTemplate = (text: string) => text.includes('#{');

export function spell(parts: readonly Part[]): string {
  let text = '';
  for (const part of parts) {
    if ('field' in part) text += text ? `.${part.field}` : part.field;
    else text += 'index' in part ? `[${part.index}]` : `[#{${spell(part.lookup.parts)}}]`;
  }
  return text;
}

/** Equal for all spellings of one name. */
export const keyOf = (parts: readonly Part[]) => spell(parts).toLowerCase();

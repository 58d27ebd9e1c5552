/** Evaluates CEL at a bounded cost. The library sets no bound, so each turn of a loop is made to ask for leave. */
import { celEnv, celFunc, CelScalar, isCelError, listType, parse, plan, type CelInput } from '@bufbuild/cel';
import { LRUCache } from 'lru-cache';

/** Each loop can double the size of a value. */
const MAX_LOOPS = 12;
const MAX_ITERATIONS = 100_000;

export interface Input {
  values: Record<string, unknown>;
  stepsIn(environment: string): unknown[];
}

type Expr = ReturnType<typeof parse>['expr'];
type Program = (input: Input) => boolean;

function* loopsIn(node: unknown): Generator<{ loopCondition: Expr }> {
  if (typeof node !== 'object' || node === null) return;
  if ('loopCondition' in node) yield node as { loopCondition: Expr };
  for (const member of Object.values(node)) yield* loopsIn(member);
}

function compile(expression: string): Program {
  const { expr } = parse(expression);
  const loops = [...loopsIn(expr)];
  if (loops.length > MAX_LOOPS) throw new Error(`it has over ${MAX_LOOPS} loops. Split it into several rules`);
  for (const loop of loops) {
    const call = parse('mayGoOn(true)').expr;
    if (call.exprKind.case === 'callExpr') call.exprKind.value.args = [loop.loopCondition];
    loop.loopCondition = call;
  }

  let [iterations, current]: [number, Input | undefined] = [0, undefined];
  const { BOOL, DYN, STRING } = CelScalar;
  const funcs = [
    celFunc('mayGoOn', [BOOL], BOOL, (goesOn) => goesOn && ++iterations <= MAX_ITERATIONS),
    celFunc('stepsIn', [STRING], listType(DYN), (name) =>
      (iterations += 1000) > MAX_ITERATIONS ? [] : (current!.stepsIn(name) as CelInput[]),
    ),
  ];
  const run = plan(celEnv({ funcs }), expr);
  return (input) => {
    [iterations, current] = [0, input];
    const result = run(input.values as Record<string, CelInput>);
    current = undefined;
    if (iterations > MAX_ITERATIONS) throw new Error(`its loops take over ${MAX_ITERATIONS} turns`);
    if (isCelError(result)) throw new Error(result.message);
    if (typeof result !== 'boolean') throw new Error('it gives neither true nor false');
    return result;
  };
}

const programs = new LRUCache<string, Program>({ max: 500, memoMethod: compile });

/** @throws Error for an expression that cannot be read. The program throws for one that cannot be evaluated. */
export const programOf = (expression: string): Program => programs.memo(expression);

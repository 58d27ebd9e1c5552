/** Holds requests and replies to Octopus's Swagger document, corrected where it is known to differ from the wire. */
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { checkValue, type Schema } from './swagger-schema.js';

/** Octopus's Swagger document and recorded replies are kept beside the repository, not in it. */
export const EVIDENCE_DIR = fileURLToPath(new URL('../../../shared/octopus/', import.meta.url));
const SWAGGER_FILE = `${EVIDENCE_DIR}swagger-2026.1.9674.json`;

/** Tests that use the checks below skip when this is false. */
export const hasSwagger = existsSync(SWAGGER_FILE);

let document: { paths: Record<string, Record<string, Schema>>; definitions: Record<string, Schema> } | undefined;
const swagger = (): NonNullable<typeof document> => (document ??= JSON.parse(readFileSync(SWAGGER_FILE, 'utf8')))!;

/** The whole document is large, so it is read only for a route that the usual cut of it lacks. */
const WHOLE_FILE = SWAGGER_FILE.replace(/\.json$/, '-full.json');
let whole: typeof document;
function wholeSwagger(): typeof document {
  if (whole || !existsSync(WHOLE_FILE)) return whole;
  whole = JSON.parse(readFileSync(WHOLE_FILE, 'utf8'));
  swagger().definitions = { ...whole!.definitions, ...swagger().definitions };
  return whole;
}

/** Routes that official clients use and that this cut of the document lacks. Nothing is checked for them. */
const OUTSIDE_THE_DOCUMENT =
  /^(approvalrules|ratelimitingpolicies|certificates|git-credentials|teams|scopeduserroles|machines|machineroles|workers|workerpools\/[^/]+\/workers|users(?!\/me$)|feeds\/[^/]+\/packages)(\/|$)/i;

/** Query parameters that the server's own links have, and the document does not. */
const EXTRA_PARAMETERS: [RegExp, string[]][] = [
  [/\/events$/, ['spaces', 'includeSystem']],
  [/\/runbookSnapshots$/i, ['publish']],
  [/\/communityactiontemplates$/, ['ids']],
];

export interface CheckedRequest {
  method: string;
  /** From `/api` on, with or without the query. */
  path: string;
  query?: string;
  body?: unknown;
}

/** The path's segments after `/api` and the space. */
function segmentsOf(path: string): string[] {
  const below = path.replace(/^.*?\/api(?=\/|$)/i, '').replace(/^\/(Spaces-\d+(?=\/|$)|spaces\/[^/]+(?=\/.))/i, '');
  return below.split('/').filter(Boolean);
}

type Found = { template: string; operation: Schema } | undefined;
const answers = new Map<string, Found>();

/** Answers are kept, since thousands of tests send the same few requests. */
function findOperation(method: string, path: string): Found {
  const key = `${method} ${path}`;
  if (!answers.has(key)) answers.set(key, searchOperation(method, path));
  return answers.get(key);
}

/** The operation whose template fits with the fewest parameters. */
function searchOperation(method: string, path: string): Found {
  const segments = segmentsOf(path);
  if (segments.length === 0) {
    const template = /Spaces-\d+\/?$/i.test(path) ? '/{spaceId}' : '/';
    const operation = swagger().paths[template][method.toLowerCase()];
    return operation && { template, operation };
  }
  const found = bestFit(swagger().paths, method, segments);
  // That one fits any route below a project, also those that only the whole document has.
  if (found && !found.template.endsWith('{unusedGitRef}')) return found;
  return bestFit(wholeSwagger()?.paths ?? {}, method, segments) ?? found;
}

const parsed = new WeakMap<object, { template: string; operations: Record<string, Schema>; parts: string[] }[]>();

/** Each path with its segments after the space. */
function routesOf(paths: Record<string, Record<string, Schema>>) {
  if (!parsed.has(paths)) {
    const routes = Object.entries(paths).map(([template, operations]) => {
      const below = template.replace(/^\/(spaces\/\{spaceIdentifier\}|\{spaceId\})(?=\/|$)/, '');
      return { template, operations, parts: below.split('/').filter(Boolean) };
    });
    parsed.set(paths, routes);
  }
  return parsed.get(paths)!;
}

function bestFit(paths: Record<string, Record<string, Schema>>, method: string, segments: string[]) {
  const fitting = routesOf(paths).flatMap(({ template, operations, parts }) => {
    const fits =
      parts.length === segments.length &&
      parts.every((part, i) => part.startsWith('{') || part.toLowerCase() === segments[i].toLowerCase());
    const operation = operations[method.toLowerCase()];
    return fits && operation
      ? [{ template, operation, open: parts.filter((part) => part.startsWith('{')).length }]
      : [];
  });
  return fitting.sort((a, b) => a.open - b.open)[0];
}

const resolve = (schema: Schema | undefined): Schema | undefined =>
  schema?.$ref ? swagger().definitions[schema.$ref.split('/').at(-1)] : schema;

const replySchema = (operation: Schema | undefined) => (operation?.responses[200] ?? operation?.responses[201])?.schema;

function checkQuery(template: string, operation: Schema, query: string): string[] {
  const declared = (operation.parameters ?? [])
    .filter((parameter: Schema) => parameter.in === 'query')
    .map((parameter: Schema) => parameter.name);
  const extra = EXTRA_PARAMETERS.flatMap(([pattern, names]) => (pattern.test(template) ? names : []));
  const known = [...declared, ...extra].map((name) => name.toLowerCase());
  return [...new Set(new URLSearchParams(query).keys())]
    .filter((name) => !known.includes(name.toLowerCase()))
    .map((name) => `the query parameter '${name}' is not known`);
}

/** The fields that a route supplies, so that its body need not. */
function suppliedBy(template: string, method: string): string[] {
  const named = [...template.matchAll(/\{(\w)(\w+)\}/g)].map(([, first, rest]) => first.toUpperCase() + rest);
  const ownerOfProcess = /deploymentprocesses|runbookProcesses|deploymentsettings/.test(template) ? ['ProjectId'] : [];
  return ['SpaceId', ...named, ...ownerOfProcess, ...(method === 'PUT' ? ['Id'] : [])];
}

/** What is wrong with a request, as sentences; nothing if it conforms. */
export function checkRequest({ method, path: url, query = '', body }: CheckedRequest): string[] {
  const [path, search = query] = url.split('?');
  if (OUTSIDE_THE_DOCUMENT.test(segmentsOf(path).join('/'))) return [];
  const found = findOperation(method, path);
  if (!found) return [`${method} ${path}: there is no such route`];
  const { template, operation } = found;
  const problems = checkQuery(template, operation, search);
  const schema = operation.parameters?.find((parameter: Schema) => parameter.in === 'body')?.schema;
  if (schema && body == null) problems.push('the body is missing');
  if (schema && body != null) {
    // Clients send a resource back as they read it, so the fields of the reply are tolerated too.
    const readable = {
      ...resolve(replySchema(findOperation('GET', path)?.operation))?.properties,
      ...resolve(replySchema(operation))?.properties,
    };
    const rules = {
      definitions: swagger().definitions,
      isRequest: true,
      tolerated: Object.keys(readable),
      supplied: suppliedBy(template, method),
    };
    problems.push(...checkValue(body, schema, rules));
  }
  return problems.map((problem) => `${method} ${path}: ${problem}`);
}

/** Whether a request takes a deprecated route, or searches the audit log without a start, as a sentence if so. */
export function outdatedIn({ method, path, query = '' }: CheckedRequest): string[] {
  if (findOperation(method, path)?.operation.deprecated) return [`${method} ${path}: the route is deprecated`];
  const isUnbounded = path.endsWith('/events') && !new URLSearchParams(query).get('from');
  return isUnbounded ? [`${method} ${path}: the search has no start`] : [];
}

/** What is wrong with a reply to a request. */
export function checkReply({
  method,
  path: url,
  status,
  reply,
}: CheckedRequest & { status: number; reply?: unknown }): string[] {
  const [path] = url.split('?');
  const rules = { definitions: swagger().definitions, isRequest: false };
  const named = (problems: string[]) => problems.map((problem) => `${method} ${path} -> ${status}: ${problem}`);
  if (status >= 400) return named(checkValue(reply, { $ref: '#/definitions/Error' }, rules));
  if (OUTSIDE_THE_DOCUMENT.test(segmentsOf(path).join('/'))) return [];
  const found = findOperation(method, path);
  if (!found) return named(['there is no such route']);
  if (!found.operation.responses[status]) return named(['the route does not have this status']);
  if (found.template.endsWith('/events')) {
    return named(
      checkValue((reply as Schema).Items, { type: 'array', items: { $ref: '#/definitions/EventResource' } }, rules),
    );
  }
  const schema = found.operation.responses[status].schema;
  return schema ? named(checkValue(reply, schema, rules)) : [];
}

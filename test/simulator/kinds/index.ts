/** A model is found by being in this folder: each file exports kinds, or lists of routes named `...Routes`. */
import { readdirSync } from 'node:fs';
import { standardRoutes } from '../core/routes.js';
import { routesSince } from '../core/since.js';
import type { Kind, Route } from '../core/types.js';

const files = readdirSync(new URL('.', import.meta.url)).filter((file) => /^(?!index)[\w-]+\.ts$/.test(file));
const modules = await Promise.all(files.sort().map((file) => import(new URL(file, import.meta.url).href)));
const exported = modules.flatMap((module) => Object.entries<any>(module));

export const KINDS: Kind[] = exported.map(([, value]) => value).filter((value) => value?.noun && value.permissions);

export const ROUTES: Route[] = [
  ...exported.flatMap(([name, value]) => (name.endsWith('Routes') && Array.isArray(value) ? value : [])),
  ...KINDS.flatMap((kind) => routesSince(kind.since, kind.routes ?? [])),
  ...KINDS.flatMap((kind) => routesSince(kind.since, standardRoutes(kind))),
];

/** Says with which release of Octopus a field, a value or a route came. A whole kind has `since` for that. */
import { invalid } from './errors.js';
import type { Field } from './fields.js';
import type { Route } from './types.js';
import { sameText } from './values.js';

/** An older server ignores the field, and does not show it. */
export const since =
  (version: string | undefined, field: Field): Field =>
  (value, at) =>
    at.call.world.has(version) ? field(value, at) : undefined;

/** An older server refuses these values of a choice. */
export const valuesSince =
  (versions: Record<string, string>, field: Field): Field =>
  (value, at) => {
    const isUnknown = ([choice, version]: [string, string]) => sameText(choice, value) && !at.call.world.has(version);
    if (Object.entries(versions).some(isUnknown)) throw invalid(`'${value}' is not a valid value for ${at.name}.`);
    return field(value, at);
  };

/** An older server answers 404. A route that already names a release keeps it. */
export const routesSince = (version: string | undefined, routes: Route[]): Route[] =>
  routes.map((route) => ({ ...route, since: route.since ?? version }));

/** What Argo CD and Flux make of a resource. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fengari from 'fengari';
import { parse } from 'yaml';
import { GROUP } from '../../src/api/meta.js';
import { GO_ENV, run } from '../cluster/process.js';

const { lua, lauxlib, lualib, to_luastring } = fengari;
const cwd = fileURLToPath(new URL('judge', import.meta.url));

export const example = (path) => readFileSync(new URL(`../../examples/gitops/${path}`, import.meta.url), 'utf8');

export const customizations = parse(example('argocd/argocd-cm.yaml')).data['resource.customizations'];
const script = parse(customizations)[`${GROUP}/*`]['health.lua'];

function push(vm, value) {
  if (typeof value === 'string') return lua.lua_pushstring(vm, to_luastring(value));
  if (typeof value === 'number') return lua.lua_pushnumber(vm, value);
  if (typeof value === 'boolean') return lua.lua_pushboolean(vm, value);
  if (value == null) return lua.lua_pushnil(vm);
  lua.lua_newtable(vm);
  for (const [key, item] of Object.entries(value)) {
    push(vm, Array.isArray(value) ? Number(key) + 1 : key);
    push(vm, item);
    lua.lua_settable(vm, -3);
  }
}

/** Runs the shipped health script with Lua's base library alone, since Argo CD withholds most of the others. */
export function argoHealth(resource): { status: string; message: string } {
  const vm = lauxlib.luaL_newstate();
  lauxlib.luaL_requiref(vm, to_luastring('_G'), lualib.luaopen_base, 1);
  push(vm, resource);
  lua.lua_setglobal(vm, to_luastring('obj'));
  if (lauxlib.luaL_dostring(vm, to_luastring(script))) throw new Error(lua.lua_tojsstring(vm, -1));
  const field = (name) => {
    lua.lua_getfield(vm, -1, to_luastring(name));
    const text = lua.lua_tojsstring(vm, -1);
    lua.lua_pop(vm, 1);
    return text;
  };
  return { status: field('status'), message: field('message') };
}

/** False when Go is missing, or too old for the module. */
export const hasGo = () =>
  run('go', ['list', '-m'], { cwd }).then(
    () => true,
    () => false,
  );

/** The verdicts of the Go libraries inside Flux and Argo CD. Go caches the build. */
export async function goVerdicts(resources): Promise<{ flux: string; argo: string }[]> {
  const env = { ...process.env, ...GO_ENV };
  return JSON.parse(await run('go', ['run', '.', script], { cwd, env, input: JSON.stringify(resources) }));
}

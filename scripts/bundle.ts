import { chmod, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions, type Plugin } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const sdkEntry = join(root, 'src/sdk/index.ts');

/** kubectl finds the last two on PATH, by their names. */
const EXECUTABLES = {
  'octopus-operator': 'src/cli/main.ts',
  'kubectl-octopus': 'src/cli/plugin/main.ts',
  'kubectl_complete-octopus': 'src/cli/plugin/main-complete.ts',
};

// Bundled CommonJS dependencies call require() for Node's own modules, and an ES module has none.
const requireShim = `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url);`;

/** An `import` of node:http reads all its exports, and one of them loads the whole of Node's fetch. `require` does not. */
const requireHttp: Plugin = {
  name: 'require-http',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:http$/ }, ({ kind, path }) =>
      kind === 'import-statement' ? { path, namespace: 'required' } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'required' }, () => ({ contents: "module.exports = require('http');" }));
  },
};

const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  // Names stay as they are, for stack traces and profiles. `keepNames` would cost a call for every closure that is made.
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'linked',
  logLevel: 'warning',
};

/** Bundles the command line with all its dependencies into `folder`, and gives the path of the executable. */
export async function bundleCli(folder: string): Promise<string> {
  const outdir = await prepare(folder, 'chunks');
  await build({
    ...common,
    entryPoints: EXECUTABLES,
    outdir,
    splitting: true,
    plugins: [requireHttp],
    chunkNames: 'chunks/[name]-[hash]',
    banner: { js: `#!/usr/bin/env node\n${requireShim}` },
  });
  for (const name of await readdir(join(outdir, 'chunks')))
    if (name.endsWith('.js')) await escapeToAscii(join(outdir, 'chunks', name));
  for (const name of Object.keys(EXECUTABLES)) await chmod(join(outdir, `${name}.js`), 0o755);
  return join(outdir, 'octopus-operator.js');
}

/** Bundles the typed builders into `folder` as sdk.js, with their declarations. */
export async function bundleSdk(folder: string): Promise<void> {
  const outdir = await prepare(folder, 'types');
  // Node prints the line that threw an uncaught error, and a minified line would bury the message.
  await build({
    ...common,
    minifyWhitespace: false,
    minifySyntax: false,
    entryPoints: { sdk: sdkEntry },
    outdir,
    banner: { js: requireShim },
  });
  await emitDeclarations(join(outdir, 'types'));
  await writeFile(join(outdir, 'sdk.d.ts'), "export * from './types/sdk/index.js';\n");
}

/** esbuild escapes all but regular expressions. V8 keeps the source, and one wide character doubles its size. */
async function escapeToAscii(file: string): Promise<void> {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  await writeFile(file, (await readFile(file, 'utf8')).replace(/(?<!\\)[\u0080-\ud7ff]/g, escape));
}

async function prepare(folder: string, stale: string): Promise<string> {
  const outdir = resolve(folder);
  await rm(join(outdir, stale), { recursive: true, force: true });
  await mkdir(outdir, { recursive: true });
  // Makes the folder run wherever it is copied: without it, Node 20 reads .js files as CommonJS.
  await writeFile(join(outdir, 'package.json'), '{ "type": "module" }\n');
  return outdir;
}

async function emitDeclarations(outDir: string) {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root, undefined, join(root, 'tsconfig.json'));
  const emit = { noEmit: false, declaration: true, emitDeclarationOnly: true, rootDir: join(root, 'src'), outDir };
  // Type errors are for `make lint` to find. Only those that spoil a declaration are reported here.
  const { diagnostics } = ts.createProgram([sdkEntry], { ...options, ...emit, noCheck: true }).emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}

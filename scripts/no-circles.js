/** An ESLint rule against circles of imports. Unlike those of the import plugins, it counts `import type` too. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const known = new Map();

const targetOf = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!existsSync(file)) return [];
  const { mtimeMs } = statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    const specifiers = ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName);
    const files = specifiers.filter((each) => each.startsWith('.')).map((each) => targetOf(file, each));
    known.set(file, { mtimeMs, files });
  }
  return known.get(file).files;
}

/** The shortest chain of imports from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, path] of chains) {
    if (file === to) return path;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...path, next]);
  }
  return undefined;
}

export const noCircles = {
  meta: { type: 'problem' },
  create(context) {
    function check({ source }) {
      const circle =
        source?.value?.startsWith('.') && chain(targetOf(context.filename, source.value), context.filename);
      if (!circle) return;
      const files = circle.map((file) => relative(context.cwd, file)).join(' > ');
      context.report({ node: source, message: `Import circle: ${files}. Move what both need to a file of its own.` });
    }
    return {
      ImportDeclaration: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      ImportExpression: check,
    };
  },
};

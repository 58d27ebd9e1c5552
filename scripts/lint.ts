// The type checker and ESLint. They share one TypeScript program, which each would otherwise build and check.
import { resolve } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';

const configFile = resolve('tsconfig.json');
const { config, error } = ts.readConfigFile(configFile, ts.sys.readFile);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, resolve(), undefined, configFile);
const host = ts.createCompilerHost(options);
// As tsc does: the comments in libraries' declarations are most of their text.
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
const program = ts.createProgram({
  rootNames: fileNames,
  options,
  host,
  configFileParsingDiagnostics: error ? [error] : errors,
});
const typeErrors = ts.getPreEmitDiagnostics(program);
process.stdout.write(ts.formatDiagnostics(typeErrors, host));

const eslint = new ESLint({
  overrideConfig: {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: false, programs: [program] } },
  },
});
const paths = process.argv.slice(2);
const results = await eslint.lintFiles(paths.length > 0 ? paths : '.');
process.stdout.write(await (await eslint.loadFormatter()).format(results));

if (typeErrors.length > 0 || results.some(({ errorCount }) => errorCount > 0)) process.exitCode = 1;

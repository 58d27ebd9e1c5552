// npm runs this before it packs the package, which it also does to install from a Git URL.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const npm = (command) => execSync(`npm ${command} --global=false --prefix=.`, { stdio: ['ignore', 2, 2] });

// In a global install from Git, npm 11 leaves the clone without the tools that build it.
if (!existsSync('node_modules/tsx')) npm('ci --include=dev --ignore-scripts --no-audit --no-fund');
npm('run build');

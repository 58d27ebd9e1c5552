import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { run } from '../../cluster/process.js';

/** A repository with a work tree, served for reading on loopback by Git's own HTTP backend. */
export async function serveRepository(parent: string) {
  const dir = join(parent, 'config');
  mkdirSync(dir);
  const git = (...args: string[]) =>
    run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', ...args], {
      cwd: dir,
    });
  await git('init', '--quiet', '--initial-branch', 'main');

  const server = createServer(async (request, response) => {
    const { pathname, search } = new URL(request.url!, 'http://loopback');
    const env = {
      PATH: process.env.PATH,
      GIT_PROJECT_ROOT: parent,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: String(request.headers['git-protocol'] ?? ''),
      REQUEST_METHOD: request.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      CONTENT_TYPE: request.headers['content-type'],
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
    };
    const backend = spawn('git', ['http-backend'], { env });
    request.pipe(backend.stdin.on('error', () => {}));
    const output = await buffer(backend.stdout);
    const end = output.indexOf('\r\n\r\n');
    const lines = output.subarray(0, end).toString().split('\r\n');
    const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
    response.writeHead(parseInt(Status), headers).end(output.subarray(end + 4));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    dir,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/config/.git`,
    /** Commits the work tree, and gives the commit's id. */
    async commit(message: string) {
      await git('add', '--all');
      await git('commit', '--quiet', '--message', message);
      return (await git('rev-parse', 'HEAD')).trim();
    },
    stop: () => void server.close().closeAllConnections(),
  };
}

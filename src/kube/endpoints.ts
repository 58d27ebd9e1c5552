import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Registry } from 'prom-client';
import type { Logger } from './logger.js';

export interface ListenOptions {
  /** The address to bind, such as `127.0.0.1`, or `::`. Both that and `0.0.0.0` mean every address, IPv4 and IPv6. */
  host: string;
  /** 0 serves nothing. */
  port: number;
  logger: Logger;
}

export interface RunningServer {
  close(): Promise<void>;
}

interface Reply {
  status: number;
  body: string;
  contentType?: string;
}

type Routes = Map<string, () => Reply | Promise<Reply>>;

const REQUEST_TIMEOUT_MS = 10_000;
/** As for Kubernetes' own components, either stands for both families. */
const EVERY_ADDRESS = ['0.0.0.0', '::'];

/** Serves /healthz and /readyz. */
export function serveHealth({
  isReady,
  ...listen
}: ListenOptions & { isReady: () => boolean }): Promise<RunningServer> {
  const ok = { status: 200, body: 'ok\n' };
  const routes: Routes = new Map([
    ['/healthz', () => ok],
    ['/readyz', () => (isReady() ? ok : { status: 503, body: 'not ready\n' })],
  ]);
  return serve('health', routes, listen);
}

/** Serves /metrics in the Prometheus text format. */
export function serveMetrics({ registry, ...listen }: ListenOptions & { registry: Registry }): Promise<RunningServer> {
  const metrics = async () => ({ status: 200, body: await registry.metrics(), contentType: registry.contentType });
  return serve('metrics', new Map([['/metrics', metrics]]), listen);
}

async function serve(purpose: string, routes: Routes, { host, port, logger }: ListenOptions): Promise<RunningServer> {
  if (port === 0) return { close: () => Promise.resolve() };

  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    void answer(routes, request.method, request.url)
      .catch((error: unknown): Reply => {
        logger.error(`Cannot answer a ${purpose} request`, { error });
        return { status: 500, body: 'internal error\n' };
      })
      .then(({ status, body, contentType = 'text/plain; charset=utf-8' }) => {
        response.writeHead(status, { 'Content-Type': contentType, Allow: 'GET, HEAD' }).end(body);
      });
  });
  try {
    // Given no host, Node.js listens on both families, or on IPv4 alone where the kernel has no IPv6.
    await once(server.listen({ port, host: EVERY_ADDRESS.includes(host) ? undefined : host }), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const problem = code === 'EADDRINUSE' ? 'the port is already in use' : message;
    const advice = `Choose another with --${purpose}-port, or 0 to turn it off.`;
    throw new Error(`Cannot serve ${purpose} on ${host} port ${port}: ${problem}. ${advice}`, { cause: error });
  }
  server.on('error', (error) => logger.error(`The ${purpose} server failed`, { error }));
  logger.info(`Serving ${purpose}`, { host, port });

  return {
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function answer(routes: Routes, method = '', url = ''): Promise<Reply> {
  const route = routes.get(url.replace(/\?.*/, ''));
  if (!route) return { status: 404, body: 'not found\n' };
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'method not allowed\n' };
  return route();
}

import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { KubeClient, KubeConfig } from '../../src/kube/kube.js';

export const CONFIG_MAPS = { apiVersion: 'v1', kind: 'ConfigMap', plural: 'configmaps', namespaced: true };

/** One request, for the test to answer, cut or leave hanging. */
export class Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly body: unknown;
  readonly path: string;
  readonly query: Record<string, string>;

  constructor(request: IncomingMessage, response: ServerResponse, body: string) {
    const url = new URL(request.url ?? '', 'http://127.0.0.1');
    this.request = request;
    this.response = response;
    this.body = body ? JSON.parse(body) : undefined;
    this.path = url.pathname;
    this.query = Object.fromEntries(url.searchParams);
  }

  reply(body: unknown, code = 200, headers = {}): void {
    this.response.writeHead(code, headers).end(JSON.stringify(body));
  }

  refuse(code: number, reason: string, headers = {}): void {
    this.reply({ kind: 'Status', code, reason, message: `refused: ${reason}` }, code, headers);
  }

  page(items: unknown[], resourceVersion: number, token?: string): void {
    this.reply({ items, metadata: { resourceVersion: String(resourceVersion), continue: token } });
  }

  event(type: string, object: unknown): void {
    this.response.write(`${JSON.stringify({ type, object })}\n`);
  }

  cut(): void {
    this.request.socket.destroy();
  }
}

/**
 * A loopback server for faults that a real API server will not show on demand, with a client for it. Requests go to
 * the handler or, without one, wait for `next`. Both end with the test.
 */
export async function mockApiServer(handler?: (call: Call) => void) {
  const calls: Call[] = [];
  const server = createServer((request, response) => {
    void text(request).then(
      (body) => {
        const call = new Call(request, response, body);
        calls.push(call);
        handler?.(call);
        server.emit('call');
      },
      () => response.destroy(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const user = { name: 'mock', token: 'planted-token' };
  const config = new KubeConfig();
  config.loadFromClusterAndUser({ name: 'mock', server: url, skipTLSVerify: true }, user);
  const client = new KubeClient(config);
  onTestFinished(() => {
    client.close();
    server.close().closeAllConnections();
  });

  let taken = 0;
  async function next(): Promise<Call> {
    while (calls.length <= taken) await once(server, 'call');
    return calls[taken++]!;
  }
  return { url, client, user, calls, next };
}

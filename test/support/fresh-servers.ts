import { onTestFinished } from 'vitest';
import { OctopusServer } from '../../src/octopus/index.js';

const isTrouble = (status) => status === undefined || status === 401 || status === 429 || status >= 500;

/**
 * Gives a function that lends an `OctopusServer` with empty caches to a task. One after another they share a
 * connection and its greeting, as the operator's passes do. A connection that met trouble is not used again, so
 * that no task waits out an earlier one's back-off.
 */
export function freshServers(options) {
  const idle = [];
  onTestFinished(() => idle.forEach(({ http }) => http.close()));

  function connect() {
    const onReply = (_method, status) => (connection.troubled ||= isTrouble(status));
    const connection = { troubled: false, http: new OctopusServer({ ...options, onReply }).http };
    return connection;
  }

  return async (task) => {
    const connection = idle.pop() ?? connect();
    const { http } = connection;
    const server = new OctopusServer(options);
    for (const method of ['info', 'now', 'request']) server.http[method] = http[method].bind(http);
    try {
      return await task(server);
    } finally {
      server.close();
      if (connection.troubled || http.outage) http.close();
      else idle.push(connection);
    }
  };
}

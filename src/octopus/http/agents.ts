import http from 'node:http';
import https from 'node:https';
import tls from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { SharedValues } from '../names/shared-values.js';

// Shorter than the five seconds after which many servers drop an idle connection under a request.
const POOL = { keepAlive: true, timeout: 4_000 };

/** The stock agent applies its TLS options to the proxy; the private CA is for the server behind it. */
class TunnelAgent extends HttpsProxyAgent<string> {
  constructor(
    proxy: string,
    private readonly ca: string | undefined,
  ) {
    super(proxy, { keepAlive: true });
  }

  override connect(...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>) {
    // Without this, the certificate of a server that is named by its IP address is checked against "localhost".
    const checkServerIdentity = (_host: string, peer: tls.PeerCertificate) =>
      tls.checkServerIdentity(options.host ?? '', peer);
    return super.connect(request, Object.assign({ checkServerIdentity }, options, this.ca ? { ca: this.ca } : {}));
  }
}

/** An agent for one server, honouring HTTPS_PROXY, HTTP_PROXY and NO_PROXY. */
export function agentFor(url: URL, ca: string | undefined): http.Agent {
  const proxy = getProxyForUrl(url.href);
  if (url.protocol === 'https:') return proxy ? new TunnelAgent(proxy, ca) : new https.Agent({ ...POOL, ca });
  return proxy ? new HttpProxyAgent(proxy, { keepAlive: true }) : new http.Agent(POOL);
}

const agents = new SharedValues(256);

/**
 * The same, but one for all who reach that server in the same way, so it must not be destroyed. With sockets of its own,
 * each of 500 connections would shake hands again for every poll. Credentials go with requests, never with sockets.
 */
export const sharedAgentFor = (url: URL, ca: string | undefined): http.Agent =>
  agents.get(JSON.stringify([url.origin, getProxyForUrl(url.href), ca]), () => agentFor(url, ca));

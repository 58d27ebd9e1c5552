import http from 'node:http';
import https from 'node:https';
import tls from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { LRUCache } from 'lru-cache';
import { getProxyForUrl } from 'proxy-from-env';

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

const agents = new LRUCache<string, http.Agent, () => http.Agent>({
  max: 256,
  memoMethod: (_key, _stale, { context: make }) => make(),
});

/** Connections to one server share its sockets, so this agent must not be destroyed. Credentials go with each request. */
export const sharedAgentFor = (url: URL, ca: string | undefined): http.Agent =>
  agents.memo(JSON.stringify([url.origin, getProxyForUrl(url.href), ca]), { context: () => agentFor(url, ca) });

/** Passwords in plain text, and connections that can be listened in on. */
import { OctopusFeed } from '../../api/feed.js';
import { OctopusDeploymentTarget } from '../../api/machine.js';
import { OctopusSubscription } from '../../api/subscription.js';
import { passwordsIn } from '../../text/passwords.js';
import { below, specOf, type Resource } from '../resource.js';
import type { Space } from '../space.js';
import { finding, type Finding } from './finding.js';

/** Plain HTTP, unless it stays on the machine. */
const isExposed = (address = '') => /^http:\/\/(?!(?:localhost|127\.0\.0\.1|\[::1\])(?:[:/]|$))/i.test(address);

export function* checkPasswords(resource: Resource): Generator<Finding> {
  for (const { path, text, masked, what } of passwordsIn(resource.manifest.spec)) {
    let offset = 0;
    while (offset < text.length && text[offset] === masked[offset]) offset++;
    const message = `This holds ${what}, in plain text. Take it from a Secret, or from a sensitive variable.`;
    yield finding('plain-password', { ...below(specOf(resource), ...path), text }, message, { offset });
  }
}

export function* checkConnections(space: Space): Generator<Finding> {
  for (const feed of space.all(OctopusFeed)) {
    if (isExposed(feed.manifest.spec.feedUri))
      yield finding('insecure-feed', below(specOf(feed), 'feedUri'), 'The feed is reached over plain HTTP. Use https.');
  }
  for (const target of space.all(OctopusDeploymentTarget)) {
    const cluster = target.manifest.spec.endpoint?.kubernetesCluster;
    const at = (field: string) => below(specOf(target), 'endpoint', 'kubernetesCluster', field);
    if (isExposed(cluster?.clusterUrl))
      yield finding('insecure-cluster', at('clusterUrl'), 'The cluster is reached over plain HTTP. Use https.');
    if (cluster?.skipTlsVerification)
      yield finding(
        'insecure-cluster',
        at('skipTlsVerification'),
        "The cluster's certificate is not checked. Give its authority in clusterCertificate instead.",
      );
  }
  for (const subscription of space.all(OctopusSubscription)) {
    if (isExposed(subscription.manifest.spec.webhook?.url))
      yield finding(
        'insecure-webhook',
        below(specOf(subscription), 'webhook', 'url'),
        'The webhook is sent over plain HTTP. Use https.',
      );
  }
}

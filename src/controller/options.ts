import { createHash } from 'node:crypto';

export interface OperatorOptions {
  kubeconfig?: string;
  /** Where its Lease and its key are. Default: the pod's or the kubeconfig's. */
  namespace?: string;
  /** None means all. */
  watchNamespaces: string[];
  clusterConnections: boolean;
  /** Whether to use the other cluster-scoped kinds, such as step groups. */
  clusterKinds: boolean;
  shardSelector?: string;
  leaderElect: boolean;
  leaseName?: string;
  leaseDurationMs: number;
  /** Default: the UID of the kube-system namespace. */
  installation?: string;
  notice?: string;
  sourceUrl?: string;
  /** None means any. */
  allowedUrls: string[];
  /** How long a new resource waits for its namespace's default connection before it uses the cluster's. */
  fallbackDelayMs: number;
  /** How long a project set waits before it removes what a generator no longer gives. */
  removalDelayMs: number;
  feedIntervalMs: number;
  /** The first pause before undoing a change that keeps coming back; 0 for none. */
  correctionBackoffMs: number;
  bindAddress: string;
  healthPort: number;
  metricsPort: number;
}

export function leaseNameOf({ leaseName, shardSelector }: OperatorOptions): string {
  const shard = shardSelector && `-${createHash('sha256').update(shardSelector).digest('hex').slice(0, 10)}`;
  return leaseName ?? `octopus-operator${shard ?? ''}`;
}

/** What status calls this operator. Undefined without shards. */
export const shardOf = (options: OperatorOptions) => (options.shardSelector ? leaseNameOf(options) : undefined);

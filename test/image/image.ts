import type { ChildProcessWithoutNullStreams } from 'node:child_process';

export interface ContainerOptions {
  args: string[];
  env?: Record<string, string>;
  /** Flags for Node.js, after those of the image. */
  nodeFlags?: string[];
  /** Read-only. From the path in the container to a folder or file of this machine. */
  mounts?: Record<string, string>;
  memoryBytes?: number;
}

export interface Container {
  /** Has the container's input and output, and ends with its exit code. */
  child: ChildProcessWithoutNullStreams;
  /** Of the entry point, as this machine sees it. */
  pid(): Promise<number>;
  kill(signal: NodeJS.Signals): void;
}

/** What the Dockerfile builds. Its containers share this machine's network, so that they reach servers on loopback. */
export interface Image {
  /** How it was built and is run, for a report. */
  description: string;
  /** With a read-only root, no capabilities and no way to gain privileges. */
  start(options: ContainerOptions): Container;
  remove(): Promise<void>;
}

export const TOKEN_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount';

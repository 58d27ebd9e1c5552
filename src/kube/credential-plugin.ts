/** A kubeconfig's `exec` plugin. The library would start it for every request, and hide its prompts. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { parseJson } from './json.js';

export interface ExecConfig {
  apiVersion?: string;
  command?: string;
  args?: string[] | null;
  env?: { name: string; value: string }[] | null;
  installHint?: string;
  interactiveMode?: 'Never' | 'IfAvailable' | 'Always';
  provideClusterInfo?: boolean;
}

interface Status {
  token?: string;
  clientCertificateData?: string;
  clientKeyData?: string;
  expirationTimestamp?: string;
}

/** A plugin that hangs must not keep all later requests waiting for ever. */
const LONGEST_RUN_MS = 600_000;

export class CredentialPlugin {
  #current?: { status: Promise<Status>; expiresAt: number };

  /** @param cluster As the kubeconfig has it. */
  constructor(
    private readonly exec: ExecConfig,
    private readonly cluster: Record<string, unknown>,
  ) {}

  /** As fields of the library's `User`. One run serves all callers until its credentials expire or are refused. */
  async credentials() {
    if (!this.#current || Date.now() >= this.#current.expiresAt) {
      const current = (this.#current = { status: this.#run(), expiresAt: Infinity });
      current.status.then(
        ({ expirationTimestamp = '' }) => (current.expiresAt = Date.parse(expirationTimestamp) || Infinity),
        () => (current.expiresAt = 0),
      );
    }
    const { token, clientCertificateData: cert, clientKeyData: key } = await this.#current.status;
    return { token, certData: cert && btoa(cert), keyData: key && btoa(key) };
  }

  forget(): void {
    const current = this.#current;
    void current?.status.then(
      () => (current.expiresAt = 0),
      () => undefined,
    );
  }

  async #run(): Promise<Status> {
    const { apiVersion, command = '', args, env, installHint = '', interactiveMode, provideClusterInfo } = this.exec;
    const interactive = interactiveMode !== 'Never' && !!process.stdin.isTTY;
    if (interactiveMode === 'Always' && !interactive)
      throw new Error(`The credential plugin ${command} needs a terminal`);
    const info = {
      apiVersion,
      kind: 'ExecCredential',
      spec: { interactive, ...(provideClusterInfo && { cluster: this.#clusterInfo() }) },
    };
    const own = Object.fromEntries((env ?? []).map(({ name, value }) => [name, value]));
    const child = spawn(command, args ?? [], {
      env: { ...process.env, ...own, KUBERNETES_EXEC_INFO: JSON.stringify(info) },
      stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'inherit'],
      timeout: LONGEST_RUN_MS,
    });
    const [output, [code]] = await Promise.all([text(child.stdout), once(child, 'close') as Promise<unknown[]>]).catch(
      (error: Error) => {
        throw new Error(`Cannot start the credential plugin ${command} (${error.message}). ${installHint}`.trim());
      },
    );
    if (code !== 0) throw new Error(`The credential plugin ${command} failed with exit code ${String(code)}`);
    const { status } = (parseJson(output) ?? {}) as { status?: Status };
    if (!status?.token && !status?.clientKeyData)
      throw new Error(`The credential plugin ${command} gave no token or certificate`);
    return status;
  }

  #clusterInfo(): object {
    const { 'certificate-authority': caFile, extensions, ...rest } = this.cluster;
    const forExec = (extensions as { name: string; extension: unknown }[] | undefined)?.find(
      ({ name }) => name === 'client.authentication.k8s.io/exec',
    );
    const ca = typeof caFile === 'string' && { 'certificate-authority-data': readFileSync(caFile, 'base64') };
    return { ...rest, ...ca, config: forExec?.extension ?? null };
  }
}

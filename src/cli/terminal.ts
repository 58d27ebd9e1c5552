import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import pc from 'picocolors';
import { maskPasswords } from '../text/passwords.js';

export type Output = Pick<Writable, 'write'> & { isTTY?: boolean };
export type Colors = ReturnType<typeof pc.createColors>;

/** The process, as far as commands may touch it. */
export interface Host {
  stdin: Readable & { isTTY?: boolean };
  stdout: Output;
  stderr: Output;
  env: Record<string, string | undefined>;
  on?(signal: NodeJS.Signals, listener: (signal: NodeJS.Signals) => void): unknown;
  off?(signal: NodeJS.Signals, listener: (signal: NodeJS.Signals) => void): unknown;
}

export const EXIT = { ok: 0, notInSync: 1, error: 2 } as const;

/** What could move the cursor, recolour the screen or reorder a line. */
const CONTROL = /(?![\n\t])[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

/** Text from a server or a file, with its control characters spelt out. */
export const harmless = (text: string) =>
  text.replace(CONTROL, (character) =>
    character === '\r' ? '\\r' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const oneLine = (text: string) => harmless(text).replaceAll('\n', '\\n');

const CLEAR_LINE = '\r\x1b[K';
const PROGRESS_EVERY_MS = 100;

/** Results go to standard output, and all else to standard error. */
export class Terminal {
  #progressAt = -Infinity;
  #showsProgress = false;

  constructor(readonly host: Host) {}

  colors(stream: 'stdout' | 'stderr'): Colors {
    const { NO_COLOR, FORCE_COLOR } = this.host.env;
    const forced = !!FORCE_COLOR && FORCE_COLOR !== '0';
    return pc.createColors(!NO_COLOR && (forced || this.#isScreen(stream)));
  }

  result(text: string): void {
    this.clearProgress();
    this.host.stdout.write(text);
  }

  /** Takes text that is already harmless. */
  say(line: string): void {
    this.clearProgress();
    this.host.stderr.write(`${line}\n`);
  }

  warn(message: string): void {
    this.say(`${this.colors('stderr').yellow('warning:')} ${oneLine(maskPasswords(message))}`);
  }

  error(message: string): void {
    this.say(`${this.colors('stderr').red('error:')} ${oneLine(maskPasswords(message))}`);
  }

  /** Throws unless the answer is yes. The end of the input is a no. */
  async confirm(): Promise<void> {
    this.clearProgress();
    this.host.stderr.write('Go ahead? [y/N] ');
    const lines = createInterface({ input: this.host.stdin });
    const answer = await lines[Symbol.asyncIterator]().next();
    lines.close();
    if (answer.done || !/^y(es)?$/i.test(answer.value.trim())) throw new Error('Not confirmed. Nothing was written');
  }

  /** Shows a count on one line of a screen, and nothing in a log. */
  progress(doing: string): (done: number, total: number) => void {
    return (done, total) => {
      if (!this.#isScreen('stderr') || performance.now() - this.#progressAt < PROGRESS_EVERY_MS) return;
      this.#progressAt = performance.now();
      this.#showsProgress = true;
      this.host.stderr.write(`${CLEAR_LINE}${doing} ${done}/${total}`);
    };
  }

  clearProgress(): void {
    if (this.#showsProgress) this.host.stderr.write(CLEAR_LINE);
    this.#showsProgress = false;
  }

  #isScreen(stream: 'stdout' | 'stderr'): boolean {
    return !!this.host[stream].isTTY && this.host.env.TERM !== 'dumb';
  }
}

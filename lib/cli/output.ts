import { once } from 'node:events';
import { oneLine } from '../support/text.js';

export const EXIT = { ok: 0, findings: 1, unusable: 2 };

/** Writes to standard output no faster than it is read. */
export async function write(chunks: Iterable<string>): Promise<void> {
  let buffer = '';
  for (const chunk of chunks) {
    buffer += chunk;
    if (buffer.length < 65_536) continue;
    if (!process.stdout.write(buffer)) await once(process.stdout, 'drain');
    buffer = '';
  }
  process.stdout.write(buffer);
}

export function printLines(lines: string[]): Promise<void> {
  return write(lines.map((line) => `${oneLine(line)}\n`));
}

export function printJson(value: unknown): Promise<void> {
  return write([JSON.stringify(value, null, 2), '\n']);
}

/** For people, on standard error, so that it stays out of what is piped. */
export function note(line: string): void {
  process.stderr.write(`${oneLine(line)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

const PROGRESS_EVERY_MS = 2_000;

/** Quick work stays silent. */
export function progress(label: string, total?: number): (done: number) => void {
  let next = Date.now() + PROGRESS_EVERY_MS;
  return (done) => {
    if (Date.now() < next) return;
    next = Date.now() + PROGRESS_EVERY_MS;
    note(`${label}: ${done}${total === undefined ? '' : ` of ${total}`}`);
  };
}

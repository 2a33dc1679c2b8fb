import { statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Stats } from 'node:fs';

const POLL_MS = 150;

function versionOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : 'missing';
}

/**
 * Calls `onChange` after a file has changed and then held still for one poll, so a save is not read half-way.
 * Calls never overlap, and `onChange` must not reject. Returns the function that stops watching.
 *
 * It polls the path, because change events follow the inode: they miss a swapped symlink and many mounted volumes.
 */
export function watchFile(file: string, onChange: () => Promise<void>): () => void {
  let delivered = currentVersion(file);
  let previous = delivered;
  let stopped = false;

  async function poll(): Promise<void> {
    const version = versionOf(await stat(file).catch(() => undefined));
    if (!stopped && version === previous && version !== delivered) {
      delivered = version;
      await onChange();
    }
    previous = version;
    if (!stopped) timer.refresh();
  }

  const timer = setTimeout(() => void poll(), POLL_MS).unref();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

function currentVersion(file: string): string {
  try {
    return versionOf(statSync(file));
  } catch {
    return versionOf(undefined);
  }
}

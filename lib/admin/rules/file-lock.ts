import { mkdir, rmdir, stat, utimes } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const ABANDONED_AFTER_MS = 5_000;
const RETRY_MS = 15;

/** Keeps other processes out while `work` runs. The lock is a folder, and lapses if its holder stops touching it. */
export async function withFileLock(file: string, work: () => Promise<void>): Promise<void> {
  const lock = `${file}.lock`;
  await mkdir(dirname(file), { recursive: true });
  while (!(await tryLock(lock))) {
    // Clearing has a lock of its own, or a second clearer could remove the lock that the first has just taken.
    if ((await isAbandoned(lock)) && (await tryLock(`${lock}.clearing`))) {
      if (await isAbandoned(lock)) await release(lock);
      await release(`${lock}.clearing`);
    } else if (await isAbandoned(`${lock}.clearing`)) await release(`${lock}.clearing`);
    await sleep(RETRY_MS);
  }
  const heartbeat = setInterval(
    () => void utimes(lock, new Date(), new Date()).catch(() => undefined),
    ABANDONED_AFTER_MS / 5,
  );
  try {
    await work();
  } finally {
    clearInterval(heartbeat);
    await release(lock);
  }
}

async function tryLock(lock: string): Promise<boolean> {
  try {
    await mkdir(lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

async function isAbandoned(lock: string): Promise<boolean> {
  const stats = await stat(lock).catch(() => undefined);
  return stats !== undefined && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
}

function release(lock: string): Promise<void> {
  return rmdir(lock).catch(() => undefined);
}

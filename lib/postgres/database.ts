import { withDeadline } from '../support/deadline.js';
import type { Log } from '../support/log.js';
import { checkShape, is } from '../support/shape.js';
import { MIGRATIONS } from './migrations.js';
import { exclusively, ignoreLostConnection, select, type Pool } from './pool.js';

const START_UP_WAIT_MS = 10_000;
// No answer at all, or SQLSTATE: connection failed, out of resources, shutting down or starting up.
const UNREACHABLE = /^(E[A-Z_]+$|08|53|57)/;

class NewerSchemaError extends Error {}

/** The app's pool, with this package's tables in it. */
export class Database {
  private migrated: Promise<void> | undefined;

  constructor(private readonly pool: Pool) {
    checkShape('nestjs-seo-errors/postgres', { pool }, { pool: is.having('connect') }, ['pool']);
    pool.on('error', ignoreLostConnection);
  }

  async ready(): Promise<Pool> {
    await (this.migrated ??= migrate(this.pool).catch((error: unknown) => {
      this.migrated = undefined;
      throw error;
    }));
    return this.pool;
  }

  /** A database that is down must not keep the site down too. One that refuses, as for a wrong password, stops the app. */
  async tryAtStartUp(log: Log, work: () => Promise<unknown>): Promise<void> {
    try {
      await withDeadline(work(), START_UP_WAIT_MS, 'PostgreSQL');
    } catch (error) {
      const { code } = error as { code?: string };
      if (error instanceof NewerSchemaError || (code !== undefined && !UNREACHABLE.test(code))) throw error;
      log.fault('PostgreSQL cannot be reached, and will be tried again', error);
    }
  }
}

function migrate(pool: Pool): Promise<void> {
  return exclusively(pool, 'migrations', async (client) => {
    // Asking first lets a role that may not create tables use those that exist.
    const [found] = await select<{ name: string | null }>(
      client,
      `SELECT to_regclass('seo_errors_migrations') AS name`,
    );
    if (!found?.name) await client.query('CREATE TABLE seo_errors_migrations (version integer PRIMARY KEY)');
    const [latest] = await select<{ version: number | null }>(
      client,
      'SELECT max(version) AS version FROM seo_errors_migrations',
    );
    const version = latest?.version ?? 0;
    if (version > MIGRATIONS.length)
      throw new NewerSchemaError(`The tables are at version ${version}, which needs a newer nestjs-seo-errors`);
    for (let next = version + 1; next <= MIGRATIONS.length; next++) {
      await client.query(MIGRATIONS[next - 1]!);
      await client.query('INSERT INTO seo_errors_migrations VALUES ($1)', [next]);
    }
  });
}

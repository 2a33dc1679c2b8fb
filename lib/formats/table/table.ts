import { flagNamed, readFlag, statusNamed, type RawDescriptor } from '../../matching/fields.js';
import { invalid, unsupported } from '../../matching/problem.js';
import { entryAt, FileError, type Entry, type TextFile } from '../reader.js';
import { CLOUDFLARE_COLUMNS, cloudflareRule, looksLikeCloudflare } from './cloudflare.js';
import { columnsInOrder, readHeader, type Cells, type Column, type Columns } from './columns.js';
import { readRows, type Row } from './rows.js';
import { looksLikeWordPress, WORDPRESS_COLUMNS, wordPressRule } from './wordpress.js';

export type Dialect = 'plain' | 'wordpress' | 'cloudflare';

interface Layout {
  columns: [Column, number][];
  dialect: Dialect;
  /** Rows up to this line are the title and the header. */
  headerLine: number;
  /** Without a header, a row that has no URL in it cannot be told from a caption. */
  needsSlash: boolean;
}

const HEADER_SEARCH_ROWS = 30;
const DIALECTS = { plain: plainRule, wordpress: wordPressRule, cloudflare: cloudflareRule };

/** Reads CSV and TSV, the exports of Shopify and Wagtail included. */
export async function* readTable(file: TextFile, dialect?: Dialect): AsyncGenerator<Entry> {
  let layout: Layout | undefined;
  for await (const rows of readRows(file)) {
    if (rows.length === 0) continue;
    layout ??= findLayout(file.name, rows.slice(0, HEADER_SEARCH_ROWS), dialect);
    for (const row of rows) {
      if (row.line > layout.headerLine) yield readRow(row, layout);
      else if (row.line < layout.headerLine && row.cells[0]!.startsWith('/')) {
        yield { line: row.line, descriptor: invalid(`this row stands above the header on line ${layout.headerLine}`) };
      }
    }
  }
}

function readRow({ line, cells }: Row, { columns, dialect, needsSlash }: Layout): Entry {
  return entryAt(line, () => {
    const named: Cells = {};
    for (const [column, at] of columns) if (cells[at]) named[column] = cells[at];
    if (needsSlash ? !cells.some((cell) => cell.includes('/')) : !named.path?.includes('/') && readHeader(cells)) {
      throw invalid(`"${cells.join(', ')}" holds no URL; if it is a header, name the columns "from" and "to" once`);
    }
    // `/old,410` and `/old,301,/new` have the status where the target is expected.
    if (
      /^\d{3}$|^gone$/i.test(named.redirect ?? '') &&
      statusNamed(named.redirect!) &&
      !statusNamed(named.type ?? '')
    ) {
      [named.redirect, named.type] = [named.type, named.redirect];
    }
    return DIALECTS[dialect](named, commonFields(named), line);
  });
}

function plainRule(_cells: Cells, fields: RawDescriptor): RawDescriptor {
  return fields;
}

function commonFields(cells: Cells): RawDescriptor {
  const { path, redirect, match, host, caseSensitive, force, preserveQuery, position, status } = cells;
  const isSwitch = /^(active|enabled|disabled|inactive)$/i.test(status ?? '');
  if (!readFlag(cells.enabled, 'enabled', true) || (isSwitch && /^(dis|in)/i.test(status!))) {
    throw unsupported('the rule is disabled');
  }
  const permanence = cells.permanent && (readFlag(cells.permanent, 'permanent') ? 301 : 302);
  const worded = [isSwitch ? undefined : status, cells.kind];
  const known = worded.find((text) => text !== undefined && statusNamed(text) !== undefined);
  const type =
    cells.type ?? (known && statusNamed(known) === 410 ? known : (permanence ?? known ?? worded[0] ?? worded[1]));
  const hasNoTarget = redirect !== undefined && /^(-|–|—|n\/a|#n\/a|#ref!|null|none)$/i.test(redirect);
  return {
    path,
    type,
    redirect: hasNoTarget ? undefined : redirect,
    match,
    host,
    caseSensitive,
    force,
    preserveQuery,
    position,
  };
}

function findLayout(file: string, rows: Row[], dialect: Dialect | undefined): Layout {
  const lay = (columns: Columns, guess: Dialect, headerLine: number, needsSlash: boolean): Layout => ({
    columns: Object.entries(columns) as Layout['columns'],
    dialect: dialect ?? guess,
    headerLine,
    needsSlash,
  });
  for (const { cells, line } of rows) {
    const columns = readHeader(cells);
    if (!columns) continue;
    const isCloudflare = columns.subpathMatching !== undefined || columns.includeSubdomains !== undefined;
    return lay(columns, isCloudflare ? 'cloudflare' : columns.regex === undefined ? 'plain' : 'wordpress', line, false);
  }

  const isFilled = (cell: string): boolean => cell !== '';
  const candidates = rows.filter(({ cells }) => cells.filter(isFilled).length > 1);
  const withUrl = candidates.find(({ cells }) => cells.some((cell) => /^(\^?\/|https?:)|^[\w.-]+\//i.test(cell)));
  const sample = withUrl ?? candidates.find(({ cells }) => cells.every((cell) => !/\s/.test(cell)));
  if (!sample) {
    throw new FileError(file, rows[0]!.line, 'no redirects found: expected "from" and "to" columns, or a known format');
  }
  const first = sample.cells.findIndex((cell) => cell !== '' && !/^\d+$/.test(cell) && flagNamed(cell) === undefined);
  const cells = sample.cells.slice(Math.max(first, 0));
  const guess =
    dialect ?? (looksLikeWordPress(cells) ? 'wordpress' : looksLikeCloudflare(cells) ? 'cloudflare' : 'plain');
  const order = {
    plain: ['path', 'redirect', 'type'] as Column[],
    wordpress: WORDPRESS_COLUMNS,
    cloudflare: CLOUDFLARE_COLUMNS,
  };
  const titles = rows.findIndex((row) => row === candidates[0] || /^(\/|https?:)/i.test(row.cells[0]!));
  return lay(
    columnsInOrder(order[guess], Math.max(first, 0)),
    guess,
    rows[titles - 1]?.line ?? 0,
    withUrl !== undefined && withUrl !== candidates[0],
  );
}

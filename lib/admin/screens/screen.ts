import type { Runtime } from '../../module/runtime.js';
import type { Editor } from '../rules/editor.js';

export interface Visit {
  runtime: Runtime;
  editor: Editor;
  query: URLSearchParams;
  /** The platform's own request. */
  request: unknown;
  /** Host and port, as asked. */
  authority: string;
}

export type Outcome =
  | { view: string; title: string; data: object; status?: number }
  | { download: string; csv: string }
  /** Relative to the dashboard. */
  | { goTo: string };

export type Screen = (visit: Visit) => Outcome | Promise<Outcome>;
export type Action = (form: FormData, visit: Visit) => Promise<Outcome>;

const PAGE_SIZE = 25;

interface Paged<T> {
  rows: T[];
  paging: { total: number; page: number; pages: number; previous?: string; next?: string };
}

export function paged<T>(items: T[], query: URLSearchParams): Paged<T> {
  const pages = Math.max(1, Math.ceil(items.length / PAGE_SIZE));
  const page = Math.min(pages, Math.max(1, Math.floor(Number(query.get('page'))) || 1));
  const link = (to: number): string | undefined =>
    to < 1 || to > pages
      ? undefined
      : `?${new URLSearchParams({ q: query.get('q') ?? '', page: String(to) }).toString()}`;
  return {
    rows: items.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE),
    paging: { total: items.length, page, pages, previous: link(page - 1), next: link(page + 1) },
  };
}

/** A test of whether any of some texts holds what the owner searched for. */
export function searchOf(query: URLSearchParams): (...texts: (string | undefined)[]) => boolean {
  const wanted = query.get('q')?.trim().toLowerCase() ?? '';
  return (...texts) => wanted === '' || texts.some((text) => text?.toLowerCase().includes(wanted));
}

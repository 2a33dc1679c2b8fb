import { RuleError, unsupported } from '../matching/problem.js';
import type { Entry } from './reader.js';

const WHOLE_SITE = /^(\^?\/?(\(?\.[*+]\)?)?\$?|\^\/\(\.\*\)\$)$/;

/**
 * Binds a rule to the names of the server block that it stands in. A file's only block answers every host, as it does
 * on the server, unless the rule moves the whole site away: that must not reach the site's new name.
 */
export function* forEachHost(entry: Entry, names: string[], serverCount: number): Generator<Entry> {
  const { line, descriptor } = entry;
  const isBound = !(descriptor instanceof RuleError) && (serverCount > 1 || WHOLE_SITE.test(String(descriptor.path)));
  if (!isBound || names.length === 0 || names.includes('_')) {
    yield entry;
    return;
  }
  for (const host of new Set(names)) {
    const isWildcard = /^[.~]|[*?]/.test(host) || host === '';
    yield {
      line,
      descriptor: isWildcard ? unsupported(`"${host}" is not the name of one host`) : { ...descriptor, host },
    };
  }
}

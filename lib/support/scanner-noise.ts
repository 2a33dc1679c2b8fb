/** Paths that only vulnerability scanners and browsers' own probing ask for. `*` is any text. */
const SCANNER_NOISE = [
  '*/.*',
  '*/wp-*.php',
  '*/wp-admin*',
  '*/wp-includes*',
  '*/wp-json*',
  '*/wp-content/plugins/*',
  '*/wp-content/themes/*',
  '*/xmlrpc.php',
  '*/wlwmanifest.xml',
  '*/phpmyadmin*',
  '*/phpinfo*',
  '*/phpunit/*',
  '*/cgi-bin/*',
  '/actuator*',
  '/autodiscover/*',
  '/owa/*',
  '/server-status',
  '/manager/html',
  '/apple-touch-icon*',
  '*.bak',
  '*.env',
  '*.ini',
  '*.sql',
];

/** Tests a whole path against patterns, in any letter case and in time linear in the path. */
export function pathPatterns(patterns: string[]): (path: string) => boolean {
  if (patterns.length === 0) return () => false;
  const pieces = patterns.map((pattern) => pattern.toLowerCase().split('*'));
  // Most paths hold no pattern's longest piece, which one search shows.
  const longest = pieces.map((parts) => parts.reduce((a, b) => (b.length > a.length ? b : a)));
  const anyPiece = new RegExp(longest.map((piece) => piece.replace(/[^\w]/g, '\\$&')).join('|'));
  return (path) => {
    const text = path.toLowerCase();
    return anyPiece.test(text) && pieces.some((parts) => holdsInOrder(text, parts));
  };
}

function holdsInOrder(text: string, parts: string[]): boolean {
  const last = parts.length - 1;
  if (last === 0) return text === parts[0];
  if (!text.startsWith(parts[0]!) || !text.endsWith(parts[last]!)) return false;
  let from = parts[0]!.length;
  for (let at = 1; at < last; at++) {
    const found = text.indexOf(parts[at]!, from);
    if (found < 0) return false;
    from = found + parts[at]!.length;
  }
  return from <= text.length - parts[last]!.length;
}

export const isScannerNoise = pathPatterns(SCANNER_NOISE);

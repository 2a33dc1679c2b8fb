/** One piece of a regex at its top level: a character, an escape, a class, a whole group, or a quantifier. */
const PIECE = /\\[pPx]\{[^}]*\}|\\[pP].|\\x..|\\\d+|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|[^]/gy;

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function topLevelPieces(source: string): string[] {
  const pieces: string[] = [];
  let depth = 0;
  for (const [piece] of source.matchAll(PIECE)) {
    if (depth > 0) pieces[pieces.length - 1] += piece;
    else pieces.push(piece);
    if (piece === '(') depth++;
    else if (piece === ')') depth--;
  }
  return pieces;
}

/** Runs of ASCII text, in lower case, that every match must hold. */
export function requiredLiterals(source: string): string[] {
  const pieces = topLevelPieces(source);
  if (pieces.includes('|') || source.includes('\\Q')) return [];
  const runs = [''];
  pieces.forEach((piece, at) => {
    const isOptional = /^[?*{]/.test(pieces[at + 1] ?? '');
    if (!isOptional && /^(?:(?![\\^$.*+?()[\]{}])[ -~]|\\(?![a-zA-Z0-9])[ -~])$/.test(piece)) {
      runs[runs.length - 1] += piece.at(-1)!;
    } else if (runs.at(-1) !== '') {
      runs.push('');
    }
  });
  return runs.filter((run) => run !== '').map((run) => run.toLowerCase());
}

/** Whether the regex asks for a literal `?`, which only a URL with a query has. */
export function mentionsQuery(source: string): boolean {
  return source.includes('\\?') && [...source.matchAll(PIECE)].some(([piece]) => piece === '\\?');
}

export function hasInnerCaret(source: string): boolean {
  return [...source.matchAll(PIECE)].some(([piece], at) => piece === '^' && at > 0);
}

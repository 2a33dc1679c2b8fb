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

/** Text that the regex may match, with `filler` for its wildcards. Only trying it shows whether it does. */
export function exampleText(source: string, filler: string): string {
  const all = topLevelPieces(source);
  const pieces = all.includes('|') ? all.slice(0, all.indexOf('|')) : all;
  return pieces
    .map((piece, at) => {
      const next = pieces[at + 1] ?? '';
      if (/^([\^$?*+]|\{\d.*|\\[bAz]|\(\?[a-z]+\))$/.test(piece) || (/^[?*]$/.test(next) && filler === '')) return '';
      const times = Number(/^\{(\d+)/.exec(next)?.[1] ?? 1);
      if (piece.startsWith('('))
        return exampleText(piece.slice(1, -1).replace(/^\?([a-z]*:|P?<\w+>)/, ''), filler).repeat(times);
      if (!/^(\.|\[.+|\\[dwSDW])$/.test(piece)) return piece.at(-1)!.repeat(times);
      const fitting = [...`${filler}.x7X-`].filter((character) => fitsClass(piece, character));
      const isOpenEnded = /^[*+]$/.test(next) && filler !== '';
      return isOpenEnded
        ? [...filler].filter((it) => fitting.includes(it)).join('') || (fitting[0] ?? '')
        : (piece === '.' ? '.' : (fitting[0] ?? '')).repeat(times);
    })
    .join('')
    .slice(0, 2_000);
}

function fitsClass(piece: string, character: string): boolean {
  try {
    return new RegExp(piece).test(character);
  } catch {
    return false;
  }
}

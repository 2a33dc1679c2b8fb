interface Node {
  /** Any key below this node. The node's own letters are those from its parent's `end` up to its own. */
  key: string;
  end: number;
  value: number;
  children: Node[] | undefined;
}

export interface Near {
  value: number;
  edits: number;
}

export const LONGEST_KEY = 300;
const MOST_EDITS = 2;
const BAND = 2 * MOST_EDITS + 1;
const FAR = MOST_EDITS + 1;
const MOST_STEPS = 6_000;
// One row of the edit-distance table for each depth, holding only the cells near its diagonal, between two of padding.
const ROW = BAND + 2;
const rows = new Uint8Array((LONGEST_KEY + MOST_EDITS + 2) * ROW).fill(FAR);

/** Numbers filed under text, to be found again despite a typo or two, or from the start of the text alone. */
export class Trie {
  private readonly root: Node = { key: '', end: 0, value: -1, children: undefined };

  /** The first value for a key stays. */
  add(key: string, value: number): void {
    if (key.length > LONGEST_KEY) return;
    const { node, depth } = this.descend(key);
    if (depth < node.end) {
      node.children = [{ ...node }];
      node.end = depth;
      node.value = -1;
    }
    if (depth < key.length) (node.children ??= []).push({ key, end: key.length, value, children: undefined });
    else if (node.value < 0) node.value = value;
  }

  /** The values of the shortest keys that start with `prefix`; undefined if there are more than `most`. */
  completions(prefix: string, most: number): number[] | undefined {
    const { node, depth } = this.descend(prefix);
    const values: number[] = [];
    const pending = depth < prefix.length ? [] : [node];
    for (const { value, children } of pending) {
      if (value >= 0) values.push(value);
      else pending.push(...(children ?? []));
      if (values.length > most || pending.length > 4 * most) return undefined;
    }
    return values;
  }

  /** The keys within `limit` insertions, deletions, changes or swaps of `text`. The work is bounded. */
  near(text: string, limit: number): Near[] {
    const found: Near[] = [];
    if (text.length > LONGEST_KEY) return found;
    for (let cell = 0; cell < BAND; cell++) rows[cell + 1] = cell < MOST_EDITS ? FAR : cell - MOST_EDITS;
    let steps = 0;
    const visit = (node: Node, from: number): void => {
      for (let depth = from + 1; depth <= node.end; depth++) {
        if (++steps > MOST_STEPS || fillRow(text, node.key, depth) > limit) return;
      }
      const cell = text.length - node.end + MOST_EDITS;
      const edits = node.value >= 0 && cell >= 0 && cell < BAND ? rows[node.end * ROW + cell + 1]! : FAR;
      if (edits <= limit) found.push({ value: node.value, edits });
      if (!node.children) return;
      // With no edit to spare, only a letter that the text has close by can go on.
      const isSpent = leastOfRow(node.end) >= limit;
      for (const child of node.children) {
        if (!isSpent || hasNearby(text, node.end, child.key.charCodeAt(node.end))) visit(child, node.end);
      }
    };
    visit(this.root, 0);
    return found;
  }

  /** Follows `key` as far as the trie has it. */
  private descend(key: string): { node: Node; depth: number } {
    let node = this.root;
    let depth = 0;
    while (depth < key.length) {
      const code = key.charCodeAt(depth);
      if (depth === node.end) {
        const child = node.children?.find((it) => it.key.charCodeAt(depth) === code);
        if (!child) break;
        node = child;
      } else if (node.key.charCodeAt(depth) !== code) break;
      depth++;
    }
    return { node, depth };
  }
}

function hasNearby(text: string, at: number, code: number): boolean {
  for (let near = Math.max(0, at - MOST_EDITS); near <= at + MOST_EDITS && near < text.length; near++) {
    if (text.charCodeAt(near) === code) return true;
  }
  return false;
}

function leastOfRow(depth: number): number {
  let least = FAR;
  for (let cell = 1; cell <= BAND; cell++) least = Math.min(least, rows[depth * ROW + cell]!);
  return least;
}

/** Computes the row for the first `depth` letters of `key`, and returns its least cell. */
function fillRow(text: string, key: string, depth: number): number {
  const code = key.charCodeAt(depth - 1);
  const before = depth > 1 ? key.charCodeAt(depth - 2) : -1;
  let least = FAR;
  for (let cell = 0; cell < BAND; cell++) {
    const length = depth + cell - MOST_EDITS;
    const at = depth * ROW + cell + 1;
    let edits = length === 0 ? depth : FAR;
    if (length > 0 && length <= text.length) {
      const given = text.charCodeAt(length - 1);
      edits = Math.min(rows[at - ROW]! + (given === code ? 0 : 1), rows[at - ROW + 1]! + 1, rows[at - 1]! + 1, FAR);
      if (given === before && length > 1 && text.charCodeAt(length - 2) === code)
        edits = Math.min(edits, rows[at - 2 * ROW]! + 1);
    }
    rows[at] = edits;
    if (edits < least) least = edits;
  }
  return least;
}

/** Short text is another word after one edit, not a typo. */
export function editsAllowed(length: number): number {
  return length < 4 ? 0 : length < 8 ? 1 : 2;
}

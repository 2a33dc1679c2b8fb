import type { Pacer } from '../support/pacer.js';
import { Vocabulary } from './vocabulary.js';

export interface Scored {
  document: number;
  /** From 0 to 1. */
  score: number;
}

/** How much a word counts in the last segment, in the one before it, and further up. */
const EMPHASIS = [1, 0.5, 0.25];
const LEVELS = EMPHASIS.length;
const POSTINGS_PER_TERM = 200;
const TERMS_SEARCHED = 8;
const SHORTLIST = 16;
const MOST_WORDS = 32;
const MOST_GUESSES = 4;
/** A word that has moved to another level keeps this share of its worth. */
const MOVED_WORD = 0.85;
const UNKNOWN_WORD = 0.6;
/** The weight of explaining the request, against that of the page having nothing else to it. */
const RECALL = 0.6;
/** A page that matches all but the last segment may have taken in the missing page. */
const PARENT = 0.6;

/** Ranks paths by the words that they share with a request, rare words and last segments counting most. */
export class WordIndex {
  readonly vocabulary = new Vocabulary();
  /** Each document's terms, as `term * LEVELS + level`, from `starts[document]` on. */
  private readonly entries: number[] = [];
  private readonly starts = [0];
  private postings: number[][] = [];
  private rarity = new Float32Array();
  private totals = new Float32Array();
  // Scratch space, all zero between lookups.
  private sums = new Float32Array();
  private asked = new Float32Array();
  private askedLevel = new Uint8Array();

  /** Documents are numbered in the order of adding. */
  add(segments: string[][]): void {
    const seen = new Set<number>();
    segments.toReversed().forEach((words, depth) => {
      for (const term of this.vocabulary.learn(words)) {
        if (seen.size < 2 * MOST_WORDS && !seen.has(term))
          this.entries.push(term * LEVELS + Math.min(depth, LEVELS - 1));
        seen.add(term);
      }
    });
    this.starts.push(this.entries.length);
  }

  async finish(pacer: Pacer): Promise<void> {
    const { entries, starts } = this;
    const [documents, terms] = [starts.length - 1, this.vocabulary.size];
    const counts = new Float32Array(terms);
    for (const entry of entries) counts[Math.floor(entry / LEVELS)]!++;
    this.rarity = counts.map((count) => Math.log(1 + documents / (count || 1)));
    this.totals = new Float32Array(documents);
    this.postings = new Array<number[]>(terms);
    // A common word keeps the documents in which it counts most, which bounds a lookup on a site of any size.
    for (let level = 0; level < LEVELS; level++) {
      for (let document = 0; document < documents; document++) {
        for (let at = starts[document]!; at < starts[document + 1]!; at++) {
          if (entries[at]! % LEVELS !== level) continue;
          const term = Math.floor(entries[at]! / LEVELS);
          this.totals[document]! += this.rarity[term]! * EMPHASIS[level]!;
          const list = (this.postings[term] ??= []);
          if (list.length < POSTINGS_PER_TERM) list.push(document * LEVELS + level);
        }
        if (pacer.due()) await pacer.pause();
      }
    }
    this.sums = new Float32Array(documents);
    this.asked = new Float32Array(terms);
    this.askedLevel = new Uint8Array(terms);
  }

  /** Scores the documents that look best, and those of `extra`. */
  search(segments: string[][], extra: number[]): Scored[] {
    const query = this.prepare(segments);
    const scored = [...this.shortlist(query.terms), ...extra].map((document) => ({
      document,
      score: this.score(document, query),
    }));
    for (const term of query.terms) this.asked[term] = 0;
    return scored;
  }

  private prepare(segments: string[][]): Query {
    const query: Query = { terms: [], total: 0, parentTotal: 0 };
    const unknown = UNKNOWN_WORD * Math.log(1 + this.totals.length);
    let [words, guesses] = [0, 0];
    for (let depth = 0; depth < segments.length; depth++) {
      const level = Math.min(depth, LEVELS);
      for (const word of segments[segments.length - 1 - depth]!) {
        if (++words > MOST_WORDS) return query;
        const readings = this.vocabulary.read(word, guesses < MOST_GUESSES);
        if (readings[0]?.quality !== 1) guesses++;
        let weight = readings.length === 0 ? unknown : 0;
        for (const { term, quality } of readings) {
          if (this.asked[term] !== 0) continue;
          this.asked[term] = quality;
          this.askedLevel[term] = level;
          query.terms.push(term);
          weight = quality === 1 ? weight + this.rarity[term]! : Math.max(weight, this.rarity[term]!);
        }
        query.total += weight * emphasis(level);
        if (level > 0) query.parentTotal += weight * emphasis(level - 1);
      }
    }
    return query;
  }

  private shortlist(terms: number[]): number[] {
    const { sums, totals } = this;
    const weightOf = (term: number): number => this.rarity[term]! * emphasis(this.askedLevel[term]!);
    const touched: number[] = [];
    for (const term of terms.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, TERMS_SEARCHED)) {
      const weight = weightOf(term);
      for (const posting of this.postings[term] ?? []) {
        const document = (posting / LEVELS) | 0;
        if (sums[document] === 0) touched.push(document);
        sums[document]! += weight + this.rarity[term]! * EMPHASIS[posting - document * LEVELS]!;
      }
    }
    const best: number[] = [];
    const offset = terms.reduce((sum, term) => sum + weightOf(term), 0);
    for (const document of touched) {
      const value = (sums[document]! /= offset + totals[document]!);
      if (best.length === SHORTLIST && value <= sums[best[SHORTLIST - 1]!]!) continue;
      let at = Math.min(best.length, SHORTLIST - 1);
      for (; at > 0 && sums[best[at - 1]!]! < value; at--) best[at] = best[at - 1]!;
      best[at] = document;
    }
    for (const document of touched) sums[document] = 0;
    return best;
  }

  private score(document: number, { total, parentTotal }: Query): number {
    let [explained, own, parentExplained, parentOwn] = [0, 0, 0, 0];
    for (let at = this.starts[document]!; at < this.starts[document + 1]!; at++) {
      const term = (this.entries[at]! / LEVELS) | 0;
      if (this.asked[term] === 0) continue;
      const level = this.entries[at]! - term * LEVELS;
      const askedLevel = this.askedLevel[term]!;
      const worth = this.rarity[term]! * this.asked[term]!;
      const inPlace = Math.min(askedLevel, LEVELS - 1) === level ? worth : worth * MOVED_WORD;
      explained += inPlace * emphasis(askedLevel);
      own += inPlace * EMPHASIS[level]!;
      if (askedLevel === 0) continue;
      const asParent = askedLevel - 1 === level ? worth : worth * MOVED_WORD;
      parentExplained += asParent * emphasis(askedLevel - 1);
      parentOwn += asParent * EMPHASIS[level]!;
    }
    const size = this.totals[document]!;
    return Math.max(
      blend(explained / total, own / size),
      PARENT * blend(parentExplained / parentTotal, parentOwn / size),
    );
  }
}

interface Query {
  terms: number[];
  total: number;
  /** The total if the last segment is left out. */
  parentTotal: number;
}

function emphasis(level: number): number {
  return EMPHASIS[Math.min(level, LEVELS - 1)]!;
}

/** A weighted harmonic mean, so that both must be good. */
function blend(recall: number, precision: number): number {
  return recall > 0 ? 1 / (RECALL / Math.min(recall, 1) + (1 - RECALL) / precision) : 0;
}

import fc from 'fast-check';

export const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(''));

// Few letters, so that rules and requests often meet.
const path = fc
  .tuple(joined(['/a', '/A', '/b', '/é', '/long-segment', '/x y', '/q%3F'], 3), fc.constantFrom('', '/'))
  .map((parts) => parts.join('') || '/');
const query = fc.constantFrom('', '', '', '?k=1', '?K=1&j=2', '?j=2');
const regex = joined(
  ['/a', '/B', '/long-segment', '(/.*)', '/?', '/(a|b)', '/[^/]+', '$', '\\?k=1', '|/b', 'a{0,2}', '/é'],
  4,
);

const source = fc.oneof(
  fc.record({ match: fc.constantFrom('exact', 'prefix'), path: fc.tuple(path, query).map((parts) => parts.join('')) }),
  fc.record({
    match: fc.constant('pattern'),
    path: fc.tuple(path, fc.constantFrom(':x', '*', '')).map((parts) => parts.join('')),
  }),
  fc.record({
    match: fc.constant('regex'),
    path: fc.tuple(fc.constantFrom('^', '^', '='), regex).map((parts) => parts.join('').replace(/^=(?=.)/, '')),
  }),
);

const rest = fc.record(
  {
    redirect: fc.oneof(path, fc.constantFrom('/t?a="b",c;d', 'https://other.test/<x>#y')),
    type: fc.constantFrom(301, 302, 410),
    host: fc.constantFrom('', '', '', 'one.test'),
    caseSensitive: fc.boolean(),
    preserveQuery: fc.boolean(),
    position: fc.option(fc.integer({ min: 0, max: 3 }), { nil: undefined, freq: 2 }),
  },
  { requiredKeys: ['redirect'] },
);

export const descriptors = fc.array(
  fc.tuple(source, rest).map(([a, b]) => ({ ...a, ...b })),
  { maxLength: 12 },
);

export const urls = fc.array(
  fc.tuple(fc.constantFrom('http://one.test', 'http://two.test'), path, query).map((parts) => parts.join('')),
  { minLength: 10, maxLength: 10 },
);

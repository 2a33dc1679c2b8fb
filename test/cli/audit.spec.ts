import { expect, it } from '@jest/globals';
import type { RequestListener } from 'node:http';
import { afterTest, tempFile } from '../support/cleanup.js';
import { listen } from '../support/http.js';
import { cli } from '../support/process.js';

async function serve(handler: RequestListener) {
  const server = await listen(handler);
  afterTest(server.close);
  return server.url;
}

/** Each path gives a status and a Location or a body; `*` stands for the rest. */
function site(routes: Record<string, [number, string?]>) {
  return serve(({ url }, response) => {
    const [status, text] = routes[url!] ?? routes['*'] ?? [404];
    response.writeHead(status, status >= 300 && status < 400 ? { location: text } : {}).end(text);
  });
}

const audit = (base: string, urls: string[], ...more: string[]) =>
  cli('audit', base, '--sitemap', tempFile('old.txt', urls.join('\n')), ...more);

it.each<[string, Record<string, [number, string?]>, string]>([
  ['a soft 404', { '*': [200] }, 'soft 404'],
  ['a 302 to an error page', { '*': [302, '/error'], '/error': [404], '/old': [200] }, 'redirects (302) to /error'],
  ['a loop', { '/old': [301, '/new'], '/new': [301, '/old'] }, '/old 301 -> /new 301: redirect loop'],
  ['a redirect that ends on a 404', { '/old': [301, '/new'] }, 'ends on 404'],
  [
    'an error page sent as 200',
    { '/old': [302, '/oops'], '/oops': [200, '<title>Page not found</title>'] },
    'is an error page',
  ],
])('fails a site with %s', async (_, routes, reason) => {
  expect(await audit(await site(routes), ['/old'])).toMatchObject({ code: 1, stdout: expect.stringContaining(reason) });
});

it('passes URLs that end on a 200 or a 410, and reports their hops', async () => {
  const base = await site({ '/a': [301, '/b'], '/b': [302, '/c'], '/c': [200], '/dead': [410] });
  const { code, stdout } = await audit(base, ['https://old.example/a', '/dead']);
  expect([code, stdout]).toEqual([0, expect.stringContaining('chain of 2 hops: /a 301 -> /b 302 -> /c 200')]);
});

it('never leaves the origin', async () => {
  let strayed = 0;
  const other = await serve((_, response) => response.end(String(++strayed)));
  const base = await site({ '/away': [301, `${other}/`], '/x': [200] });
  const { stdout } = await audit(base, ['/away', `${other}/x`, `/${other.slice(6)}/y`], '--json');
  expect([JSON.parse(stdout).offSite, strayed]).toEqual([1, 0]);
});

it('bounds its concurrency, and gives up on a request that hangs', async () => {
  let [open, most] = [0, 0];
  const base = await serve(({ url }, response) => {
    if (url === '/hangs') return;
    most = Math.max(most, ++open);
    setTimeout(() => response.writeHead(url!.startsWith('/page') ? 200 : 404).end(String(--open)), 10);
  });
  const { stdout } = await audit(
    base,
    [...Array.from({ length: 30 }, (_, at) => `/page${at}`), '/hangs'],
    '--concurrency',
    '3',
    '--timeout',
    '1500',
    '--json',
  );
  const { failed, results } = JSON.parse(stdout);
  expect([most, failed, results.at(-1).reason]).toEqual([3, 1, 'request failed: no answer within 1500 ms']);
});

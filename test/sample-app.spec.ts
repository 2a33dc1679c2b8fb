import { expect, it } from '@jest/globals';
import { unescapeHtml } from './support/dashboard.js';
import { HTML, request } from './support/http.js';
import { cli, startSample } from './support/process.js';

it('gives each example the status that its index promises, in its own layout', async () => {
  const { port } = await startSample();
  const examples = [...(await request(port, '/')).text.matchAll(/<td>(\d+)<\/td><td><a href="([^"]+)"/g)];
  expect(examples.length).toBeGreaterThan(10);
  for (const [, status, url] of examples) {
    const first = await request(port, unescapeHtml(url), { headers: HTML });
    const last = first.location ? await request(port, first.location) : first;
    expect([url, first.status, last.status]).toEqual([url, Number(status), first.location ? 200 : Number(status)]);
    expect(last.text).toContain('Sample Tea Shop');
  }
});

it('passes the audit, and asks for the password of its dashboard', async () => {
  const { port, url, password } = await startSample();
  expect(await cli('audit', url, '--descriptors', 'sample-app/redirects.xml')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('9 passed'),
  });
  const statusWith = async (given: string) =>
    (await request(port, '/admin', { headers: { authorization: `Basic ${btoa(`admin:${given}`)}` } })).status;
  expect([await statusWith('wrong'), await statusWith(password)]).toEqual([401, 200]);
});

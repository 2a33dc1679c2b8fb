import { request } from './http.js';

/** Posts forms to a dashboard as its pages do. */
export async function openDashboard(port: number, base = '/admin', headers: Record<string, string> = {}) {
  const first = await request(port, `${base}/rule`, { headers });
  const cookie = first.headers['set-cookie']![0].split(';')[0];
  const csrf = /name="csrf" value="([^"]+)"/.exec(first.text)![1];
  return {
    cookie,
    csrf,
    get: (path = '') => request(port, base + path, { headers: { ...headers, cookie } }),
    async post(action: string, fields: Record<string, string | File>, more: Record<string, string> = {}) {
      const form = new FormData();
      for (const [name, value] of Object.entries({ csrf, ...fields })) form.set(name, value);
      const encoded = new Response(form);
      return request(port, `${base}/${action}`, {
        method: 'POST',
        headers: { ...headers, cookie, 'content-type': encoded.headers.get('content-type')!, ...more },
        body: Buffer.from(await encoded.arrayBuffer()),
      });
    },
  };
}

export function unescapeHtml(html: string) {
  const named: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"' };
  return html.replace(/&(?:#x(\w+)|(\w+));/g, (text, hex, name) =>
    hex ? String.fromCodePoint(parseInt(hex, 16)) : (named[name] ?? text),
  );
}

export function hiddenField(html: string, name: string) {
  return unescapeHtml(new RegExp(`name="${name}" value="([^"]*)"`).exec(html)![1]);
}

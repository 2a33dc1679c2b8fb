import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';

export const HTML = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' };

export interface Options {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  agent?: http.Agent;
}

/** Sends the path exactly as given, and follows no redirect. */
export async function request(port: number, path: string, { body, agent, ...options }: Options = {}) {
  const outgoing = http.request({ host: '127.0.0.1', port, path, agent: agent ?? false, ...options });
  const [response] = (await once(outgoing.end(body), 'response')) as [http.IncomingMessage];
  const text = Buffer.concat(await response.toArray()).toString();
  return {
    status: response.statusCode!,
    headers: response.headers,
    location: response.headers.location,
    text,
    json: () => JSON.parse(text),
  };
}

export async function listen(handler: http.RequestListener) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  const close = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  return { port, url: `http://127.0.0.1:${port}`, close };
}

export async function freePort() {
  const { port, close } = await listen(() => undefined);
  await close();
  return port;
}

/** Calls `ask` for each item over a few kept-alive connections. */
export async function eachOverHttp<Item>(items: Item[], ask: (item: Item, agent: http.Agent) => Promise<unknown>) {
  const agent = new http.Agent({ keepAlive: true });
  const queue = items.values();
  await Promise.all(
    Array.from({ length: 8 }, async () => {
      for (const item of queue) await ask(item, agent);
    }),
  ).finally(() => agent.destroy());
}

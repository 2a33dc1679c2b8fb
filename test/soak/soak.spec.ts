import { expect, it } from '@jest/globals';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { PLATFORMS } from '../support/app.js';
import { afterTest, tempFolder } from '../support/cleanup.js';
import { listen } from '../support/http.js';

const REQUESTS_PER_PHASE = 50_000;
const MAP = Array.from(
  { length: 5000 },
  (_, at) => `/old/${at},/new/page-${at % 200},${at % 10 === 0 ? 410 : 301}\n`,
).join('');
const ACCEPTS = ['text/html', '*/*', 'application/problem+json'];

function nthRequest(n: number, faults: string[]): [path: string, status: number] {
  const kind = n % 20;
  const rule = (n * 7 + Math.floor(n / 20)) % 5000;
  if (kind < 7) return [`/old/${rule}?n=${n}`, rule % 10 === 0 ? 410 : 301];
  if (kind < 13) return [`/new/paeg-${n}`, 404];
  if (kind < 16) return [`/products/${n}`, faults.includes('repository') ? 503 : 404];
  return kind < 19 ? ['/healthy', 200] : ['/crash', 500];
}

/** Sends requests `from` up to `to` over 32 connections, and returns whatever went wrong. */
async function traffic(port: number, from: number, to: number, faults: string[]) {
  const wrong: string[] = [];
  let next = from;
  const text = (n: number) =>
    `GET ${nthRequest(n, faults)[0]} HTTP/1.1\r\nHost: site.test\r\nAccept: ${ACCEPTS[n % 3]}\r\n\r\n`;
  const leaveEarly = (n: number) => {
    const socket = connect(port, '127.0.0.1', () => socket.write(text(n), () => socket.resetAndDestroy())).on(
      'error',
      () => undefined,
    );
  };
  const connection = async () => {
    const socket = connect(port, '127.0.0.1').setEncoding('latin1');
    let [n, received] = [0, ''];
    const send = () => (next < to ? socket.write(text((n = next++))) : socket.destroy());
    socket.setTimeout(15_000, () => socket.destroy(new Error(`request ${n} hung`)));
    socket.on('end', () => wrong.push(`the connection of request ${n} was closed`));
    socket.on('data', (chunk) => {
      received += chunk;
      const bodyStart = received.indexOf('\r\n\r\n') + 4;
      if (bodyStart < 4 || received.length < bodyStart + Number(/content-length: (\d+)/i.exec(received)?.[1])) return;
      const [path, status] = nthRequest(n, faults);
      if (Number(received.slice(9, 12)) !== status) wrong.push(`${path}: ${received.slice(0, 12)}`);
      if (faults.includes('clients') && n % 23 === 0) leaveEarly(n);
      received = '';
      send();
    });
    send();
    await once(socket, 'close');
  };
  await Promise.all(Array.from({ length: 32 }, connection));
  return wrong.slice(0, 5);
}

it.each(PLATFORMS)(
  'answers half a million requests rightly on %s while its parts fail, and then closes clean',
  async (platform) => {
    const folder = tempFolder({ 'map.csv': MAP, 'views/layout.hbs': '{{fragile}}{{{body}}}' });
    const map = join(folder, 'map.csv');
    const webhook = await listen((_, response) => response.end());
    afterTest(webhook.close);
    const server = fork('test/fixtures/programs/soak-server.mjs', [platform, folder, webhook.url], {
      execArgv: ['--expose-gc'],
    });
    afterTest(() => server.kill('SIGKILL'));
    const [{ port }] = await once(server, 'message');
    const tell = async (message: object) => (server.send(message), (await once(server, 'message'))[0]);

    const corrupt = () => writeFileSync(map, `/old/1,/wrong,302\n"${MAP}`);
    const restore = () => writeFileSync(map, MAP);
    const everything = ['view', 'reporter', 'repository', 'clients'];
    const phases: [faults: string[], toMap?: () => void][] = [
      [[]],
      [[], restore],
      [[], corrupt],
      [['view'], () => rmSync(map)],
      [['reporter'], restore],
      [['repository']],
      [['clients']],
      [everything, corrupt],
      [everything, restore],
      [[]],
    ];
    const heaps: number[] = [];
    for (const [at, [faults, toMap]] of phases.entries()) {
      await tell({ faults });
      toMap?.();
      const wrong = await traffic(port, at * REQUESTS_PER_PHASE, (at + 1) * REQUESTS_PER_PHASE, faults);
      const { rejections, heapMegabytes, handles } = await tell({ faults });
      expect({ at, wrong, rejections, isWatching: handles.length > 0 }).toEqual({
        at,
        wrong: [],
        rejections: 0,
        isWatching: true,
      });
      heaps.push(Math.round(heapMegabytes));
    }
    process.stdout.write(`${platform}, heap in MB after each phase: ${heaps.join(' ')}\n`);
    expect(heaps.at(-1)! - heaps[1]).toBeLessThan(10);

    expect(await tell({ close: true })).toMatchObject({ rejections: 0, handles: [] });
    server.disconnect();
    expect(await once(server, 'exit')).toEqual([0, null]);
  },
  1_200_000,
);

import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, tempFolder } from '../support/cleanup.js';
import { freePort, request } from '../support/http.js';
import { launch } from '../support/process.js';

async function start(port: number, files: Record<string, string>, command: string, args: (folder: string) => string[]) {
  const folder = tempFolder(files);
  // Started as root, both servers serve as another user.
  chmodSync(folder, 0o755);
  const { output } = await launch(command, args(folder), /^/, {
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
  });
  await eventually(() => request(port, '/').catch((error) => Promise.reject(new Error(`${error}\n${output()}`))));
  return port;
}

/** `http` is the inside of an http block, with one server in it. */
export async function startNginx(http: string) {
  const port = await freePort();
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path tmp;`).join('');
  const config = `daemon off; pid nginx.pid; events {}
    http { access_log off; log_not_found off; absolute_redirect off; root empty; ${paths}
      ${http.replace('server {', `server { listen 127.0.0.1:${port};`)}
    }`;
  return start(port, { 'nginx.conf': config }, 'nginx', (folder) => ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);
}

export async function startApache(htaccess: string) {
  const port = await freePort();
  const modules = ['mpm_event', 'authz_core', 'alias', 'rewrite'].map(
    (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
  );
  const config = [
    ...modules,
    `Listen 127.0.0.1:${port}`,
    'ServerName site.test',
    'User nobody',
    'Group nogroup',
    'PidFile httpd.pid',
    'ErrorLog error.log',
    'DocumentRoot site',
    '<Directory />',
    'AllowOverride All',
    'Options FollowSymLinks',
    '</Directory>',
  ].join('\n');
  return start(port, { 'httpd.conf': config, 'site/.htaccess': htaccess }, 'apache2', (folder) => [
    '-d',
    folder,
    '-f',
    join(folder, 'httpd.conf'),
    '-DFOREGROUND',
  ]);
}

import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { afterTest, eventually, tempFolder } from './cleanup.js';

export async function run(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [code]] = await Promise.all([
    child.stdout.toArray(),
    child.stderr.toArray(),
    once(child, 'close'),
  ]);
  return { code, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() };
}

export function cli(...args: string[]) {
  return run(process.execPath, [resolve('dist/esm/cli/main.js'), ...args]);
}

/** Starts a program, waits until it prints `ready`, and stops it and its children after the test. */
export async function launch(command: string, args: string[], ready: RegExp, options: SpawnOptions = {}) {
  const child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  let hasEnded = false;
  const ended = once(child, 'close').then(() => (hasEnded = true));
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const stop = async (signal: NodeJS.Signals = 'SIGTERM') => {
    if (!hasEnded && child.exitCode === null) process.kill(-child.pid!, signal);
    await ended;
  };
  afterTest(() => stop('SIGKILL'));
  await eventually(() => {
    if (!hasEnded && !ready.test(output)) throw new Error(`${command} is not ready:\n${output}`);
  }, 50_000);
  const found = ready.exec(output);
  if (!found) throw new Error(`${command} ended:\n${output}`);
  return { found, stop, output: () => output };
}

export const SAMPLE_READY = /http:\/\/127\.0\.0\.1:(\d+)[^]*password (\S+)\)/;

export async function startSample(args: string[] = [], data = tempFolder()) {
  const { found, stop } = await launch('npm', ['start', '--', '--port', '0', '--data', data, ...args], SAMPLE_READY);
  return { port: Number(found[1]), url: `http://127.0.0.1:${found[1]}`, password: found[2], stop };
}

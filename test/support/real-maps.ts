import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** A published redirect map. They belong to their sites, so they are not kept in this repository. */
export function realMap(name: string) {
  const file = resolve(process.env.REAL_MAPS ?? '', name);
  if (!existsSync(file)) throw new Error(`${file} is missing. Set REAL_MAPS as docs/development.md describes.`);
  return file;
}

export function linesOf(name: string) {
  return readFileSync(realMap(name), 'utf8')
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '' && !line.startsWith('#'));
}

import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempFolder } from '../support/cleanup.js';
import { run } from '../support/process.js';

/** Runs a shell command, and throws with its output unless it succeeds. */
export async function sh(cwd: string, command: string, env: Record<string, string> = {}) {
  const { code, stdout, stderr } = await run('sh', ['-c', command], {
    cwd,
    env: { ...process.env, NODE_ENV: undefined, ...env },
  });
  if (code !== 0) throw new Error(`${command} exited ${code}\n${stdout}\n${stderr}`);
  return stdout;
}

export async function pack() {
  const folder = tempFolder();
  await sh('.', `npm pack --ignore-scripts --pack-destination ${folder}`);
  return join(folder, readdirSync(folder)[0]);
}

export function codeBlocks(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w*)(?: title=(\S+))?\n([^]*?)^```/gm)].map(
    ([, language, title, code]) => ({ page, language, title, code }),
  );
}

export const DOCS = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const TSCONFIG = {
  compilerOptions: {
    module: 'NodeNext',
    target: 'ES2023',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    isolatedModules: true,
    skipLibCheck: true,
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
  },
  include: ['src'],
};

interface Plan {
  template: string;
  pages: string[];
  nest: number;
  manifest: object;
  packages: string[];
  tsconfig?: object;
}

/** An app outside the checkout, made of a template and the titled code blocks of some pages. */
export async function createApp({ template, pages, nest, manifest, packages, tsconfig }: Plan) {
  const folder = tempFolder({
    'package.json': JSON.stringify({ name: 'consumer', private: true, ...manifest }),
    'tsconfig.json': JSON.stringify({ ...TSCONFIG, ...tsconfig }),
  });
  cpSync(`test/install/${template}`, folder, { recursive: true });
  for (const { title, code } of pages.flatMap(codeBlocks).filter(({ title }) => title)) {
    mkdirSync(dirname(join(folder, title)), { recursive: true });
    writeFileSync(join(folder, title), code);
  }
  const framework = ['common', 'core', 'platform-express', 'testing'].map((name) => `@nestjs/${name}@${nest}`);
  const all = [...framework, 'rxjs@7', 'reflect-metadata', '@types/node@20', ...packages];
  await sh(folder, `npm install --no-audit --no-fund --prefer-offline ${all.map((it) => `'${it}'`).join(' ')}`);
  return folder;
}

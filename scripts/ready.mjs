// Lets `npm start` and `npm test` work on a fresh clone: installs and builds whatever is missing or out of date.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const run = (command) => execSync(command, { stdio: 'inherit' });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}
const builtAt = changedAt('sample-app/dist/main.js');
if (['lib', 'views', 'sample-app/src'].flatMap(filesIn).some((file) => changedAt(file) > builtAt)) run('npm run build');

import Handlebars from 'handlebars';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function inSampleApp(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

function render(view: string, data: object): string {
  return Handlebars.compile(readFileSync(inSampleApp(`views/${view}.hbs`), 'utf8'))(data);
}

/** The shop's own pages, in the same layout that its error pages get. */
export function shopPage(view: string, data: { title: string; [variable: string]: unknown }): string {
  return render('layouts/shop', { ...data, body: render(view, data) });
}

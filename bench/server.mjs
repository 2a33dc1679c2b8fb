// One side of the comparison, as its own process: node server.mjs '{"platform":…,"side":…,"options":…}'
import { Catch, Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import Handlebars from 'handlebars';
import { SeoErrorsModule } from 'nestjs-seo-errors';
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';

const { platform, side, options } = JSON.parse(process.argv[2]);

class HealthyController {
  show() {
    return { status: 'fine' };
  }
}
Get('healthy')(
  HealthyController.prototype,
  'show',
  Object.getOwnPropertyDescriptor(HealthyController.prototype, 'show'),
);
Controller()(HealthyController);

class AppModule {}
Module({ controllers: [HealthyController], imports: side === 'ours' ? [SeoErrorsModule.forRoot(options)] : [] })(
  AppModule,
);

/** What people write by hand: a filter that renders the same page through Express's view engine, with its cache on. */
function useHandWrittenFilter(app) {
  const compile = (name) => Handlebars.compile(readFileSync(`views/${name}.hbs`, 'utf8'));
  for (const name of ['error-heading', 'error-links', 'error-home'])
    Handlebars.registerPartial(name, compile(`partials/${name}`));
  const [view, layout] = [compile('404'), compile('layouts/layout')];
  app.engine('hbs', (_file, data, done) => done(null, layout({ ...data, body: view(data) })));
  app.setViewEngine('hbs').enable('view cache');
  class PageFilter {
    catch(exception, host) {
      const [request, response] = host.getArgs();
      response
        .status(404)
        .render('404', { status: 404, title: 'Page not found', message: exception.message, path: request.path });
    }
  }
  Catch()(PageFilter);
  app.useGlobalFilters(new PageFilter());
}

let reloads = 0;
const logger = { log: (line) => (reloads += line.includes('reloaded')), warn() {}, error: console.error };
const app = await NestFactory.create(AppModule, platform === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(), {
  logger,
});
if (side === 'filter') useHandWrittenFilter(app);
await app.listen(0, '127.0.0.1');

let delay;
process.on('disconnect', () => process.exit());
process.on('message', () => {
  if (!delay) (delay = monitorEventLoopDelay({ resolution: 1 })).enable();
  process.send({ reloads, longestStallMs: delay.max / 1e6 });
});
process.send({ port: app.getHttpServer().address().port });

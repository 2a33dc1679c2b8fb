import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  NotFoundException,
  Post,
  Sse,
  StreamableFile,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
  type INestApplication,
  type ModuleMetadata,
} from '@nestjs/common';
import { ServeStaticModule } from '@nestjs/serve-static';
import { HealthCheck, HealthCheckService, HealthIndicatorService, TerminusModule } from '@nestjs/terminus';
import { ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { Exclude } from 'class-transformer';
import { IsEmail } from 'class-validator';
import helmet from 'helmet';
import { Logger, LoggerModule } from 'nestjs-pino';
import { NotFoundResult, SeoErrorsModule } from 'nestjs-seo-errors';
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { test, type TestContext } from 'node:test';
import { concat, of, throwError } from 'rxjs';
import { start } from './start.js';

const seoErrors = () =>
  SeoErrorsModule.forRoot({
    descriptors: [
      { path: '/old', redirect: '/new' },
      { path: '/forced', redirect: '/new', force: true },
    ],
  });

/** Starts the app with and without the module, and checks that these requests are answered alike. */
async function unchanged(
  t: TestContext,
  metadata: ModuleMetadata,
  requests: [string, object?][],
  main?: (app: INestApplication) => unknown,
) {
  const stock = await start(t, metadata, main);
  const ours = await start(t, { ...metadata, imports: [seoErrors(), ...(metadata.imports ?? [])] }, main);
  for (const request of requests) assert.equal(await ours.get(...request), await stock.get(...request));
  return ours;
}

class SignUp {
  @IsEmail() email!: string;
}
class User {
  name = 'shopper';
  @Exclude() password = 'secret';
}

@Controller()
class ShopController {
  @Post('sign-up') signUp(@Body() body: SignUp) {
    return body;
  }
  @Get('user') @UseInterceptors(ClassSerializerInterceptor) user() {
    return new User();
  }
  @Get('no-user') @UseInterceptors(ClassSerializerInterceptor) noUser() {
    return new NotFoundResult();
  }
  @Get('crash') crash() {
    throw new Error('a fault');
  }
  @Get('file') file() {
    return new StreamableFile(Buffer.from('content'));
  }
  @Sse('events') events() {
    return of({ data: 'one' }, { data: 'two' });
  }
  @Sse('failing-events') failingEvents() {
    return concat(
      of({ data: 'one' }),
      throwError(() => new Error('cut')),
    );
  }
  @Sse('no-events') noEvents() {
    throw new NotFoundException();
  }
}
const shop = { controllers: [ShopController] };

test('ValidationPipe', async (t) => {
  const app = await unchanged(t, shop, [['/sign-up', { email: 'x' }]], (it) => it.useGlobalPipes(new ValidationPipe()));
  assert.match(await app.page('/sign-up', { email: 'x' }), /^400 [^]*<p>email must be an email/);
});

test('ClassSerializerInterceptor', async (t) => {
  const app = await unchanged(t, shop, [['/user']]);
  assert.equal(await app.get('/user'), '200 {"name":"shopper"}');
  assert.match(await app.page('/no-user'), /^404 [^]*Page not found/);
});

test('SSE and StreamableFile', async (t) => {
  const app = await unchanged(t, shop, [['/file'], ['/events'], ['/failing-events'], ['/no-events']]);
  assert.match(await app.get('/events'), /^200 [^]*data: two/);
});

for (const isFirst of [true, false]) {
  test(`serve-static with an SPA fallback, imported ${isFirst ? 'first' : 'last'}`, async (t) => {
    mkdirSync('public', { recursive: true });
    writeFileSync('public/index.html', 'shell');
    const modules = [
      ServeStaticModule.forRoot({ rootPath: resolve('public'), exclude: ['/api/{*rest}'] }),
      seoErrors(),
    ];
    const app = await start(t, { imports: isFirst ? modules : modules.reverse() }, (it) => it.setGlobalPrefix('api'));
    assert.deepEqual(
      [await app.page('/any/route'), await app.page('/old'), await app.page('/forced')],
      ['200 shell', '200 shell', '301 /new'],
    );
    assert.match(await app.page('/api/nothing'), /^404 [^]*Page not found/);
    assert.doesNotMatch(await app.page('/api/nothing'), /ENOENT/);
    assert.match(await app.page('/any/route', {}), /^404 [^]*Page not found/);
  });
}

test('throttler', async (t) => {
  @Controller()
  @UseGuards(ThrottlerGuard)
  class LimitedController {
    @Get('limited') limited() {}
  }
  const imports = [ThrottlerModule.forRoot([{ ttl: 60_000, limit: 1 }])];
  const app = await unchanged(t, { imports, controllers: [LimitedController] }, [['/limited'], ['/limited']]);
  const { summary, headers } = await app.ask('/limited', 'text/html');
  assert.match(summary, /^429 [^]*Too many requests/);
  assert.match(headers.get('retry-after')!, /^\d+$/);
});

test('terminus', async (t) => {
  @Controller()
  class HealthController {
    constructor(
      private readonly health: HealthCheckService,
      private readonly indicators: HealthIndicatorService,
    ) {}
    @Get('health') @HealthCheck() check() {
      return this.health.check([() => this.indicators.check('database').down()]);
    }
  }
  const app = await unchanged(t, { imports: [TerminusModule], controllers: [HealthController] }, [['/health']]);
  assert.match(await app.get('/health'), /^503 \{"status":"error".*"database"/);
});

test('helmet', async (t) => {
  const app = await start(t, { ...shop, imports: [seoErrors()] }, (it) => it.use(helmet()));
  const policy = async (path: string) => (await app.ask(path, 'text/html')).headers.get('content-security-policy');
  assert.match((await policy('/user'))!, /default-src 'self'/);
  for (const path of ['/nothing', '/crash', '/old', '/forced']) assert.equal(await policy(path), await policy('/user'));
});

test('nestjs-pino', async (t) => {
  const lines: { level: number; msg: string; req?: object; res?: { statusCode: number } }[] = [];
  const logger = LoggerModule.forRoot({ pinoHttp: [{}, { write: (line: string) => lines.push(JSON.parse(line)) }] });
  const app = await start(t, { ...shop, imports: [seoErrors(), logger] }, (it) => it.useLogger(it.get(Logger)));
  const [reference] = /\w{8}-\w{8}/.exec(await app.page('/crash'))!;
  await app.page('/old');
  await app.close();
  assert.deepEqual(
    lines.filter(({ level }) => level >= 50).map(({ msg, req }) => [msg.includes(reference), req !== undefined]),
    [[true, true]],
  );
  assert.deepEqual(
    lines.flatMap(({ res }) => res?.statusCode ?? []),
    [500, 301],
  );
});

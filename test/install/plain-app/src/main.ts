import { NestFactory } from '@nestjs/core';
import { SeoErrorsAdminModule } from 'nestjs-seo-errors/admin';
import { PostgresRepository } from 'nestjs-seo-errors/postgres';
import { AppModule } from './app.module.js';

async function main() {
  const admin = SeoErrorsAdminModule.forRoot({ authorize: () => true });
  const app = await NestFactory.create({ module: AppModule, imports: [admin] });
  await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
  console.log(`${PostgresRepository.name} loads. Listening at ${await app.getUrl()}`);
}
void main();

import type { AbstractHttpAdapter } from '@nestjs/core';
import type { Sources } from '../lookup/sources.js';
import type { Pipeline } from '../pipeline.js';
import { Exchange, type PlatformRequest } from '../send/exchange.js';

type Hook = (request: PlatformRequest, response: unknown, next: () => void) => void;

/** Lets forced rules answer before routing. While there is none, a request costs one test of a flag. */
export function mountForcedRules(adapter: AbstractHttpAdapter, sources: Sources, pipeline: Pipeline): void {
  const hook: Hook = (request, response, next) => {
    if (!sources.map.hasForced || !pipeline.force(new Exchange(adapter, request, response))) next();
  };
  if (adapter.getType() === 'fastify')
    adapter.getInstance<{ addHook(name: string, hook: Hook): void }>().addHook('onRequest', hook);
  else adapter.use(hook);
}

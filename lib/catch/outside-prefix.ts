import type { AbstractHttpAdapter } from '@nestjs/core';

/**
 * On Express, Nest leaves a URL outside the global prefix to Express's own bare 404.
 * This notes Nest's not-found handler; the function that it returns mounts it behind everything else.
 */
export function catchOutsidePrefix(adapter: AbstractHttpAdapter): () => void {
  let notFound: unknown;
  const register = adapter.setNotFoundHandler.bind(adapter) as (...args: unknown[]) => unknown;
  adapter.setNotFoundHandler = (...args: unknown[]): unknown => {
    [notFound] = args;
    return register(...args);
  };
  return () => {
    if (notFound) adapter.use(notFound);
  };
}

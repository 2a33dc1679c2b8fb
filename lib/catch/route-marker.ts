import type { CanActivate, ExecutionContext } from '@nestjs/common';

const CONTEXT = Symbol('route');

type Marked = { [CONTEXT]?: ExecutionContext };

/**
 * The first guard, which refuses nothing. It notes the route, which a filter is not told.
 * A filter bound to the route would know it too, but would shadow the app's own global filters.
 */
export const routeMarker: CanActivate = {
  canActivate(context: ExecutionContext): boolean {
    if (context.getType() === 'http') context.getArgByIndex<Marked>(0)[CONTEXT] = context;
    return true;
  },
};

export function markedRoute(request: object): ExecutionContext | undefined {
  return (request as Marked)[CONTEXT];
}

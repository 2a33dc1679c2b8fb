import { UnauthorizedException } from '@nestjs/common';
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function requirePassword(password: string): (request: IncomingMessage, response: ServerResponse) => boolean {
  const expected = digest(`Basic ${Buffer.from(`admin:${password}`).toString('base64')}`);
  return (request, response) => {
    if (timingSafeEqual(digest(request.headers.authorization ?? ''), expected)) return true;
    response.setHeader('WWW-Authenticate', 'Basic realm="Dashboard"');
    throw new UnauthorizedException('The password is printed where the app was started.');
  };
}

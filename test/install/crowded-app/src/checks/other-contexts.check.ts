import { ApolloDriver } from '@nestjs/apollo';
import { Controller, NotFoundException } from '@nestjs/common';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, MessagePattern, RpcException, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway, WsException } from '@nestjs/websockets';
import { HandleError, SeoErrorsModule, type SeoEvent } from 'nestjs-seo-errors';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { test } from 'node:test';
import { firstValueFrom } from 'rxjs';
import { WebSocket } from 'ws';
import { start } from './start.js';

/** Checks that an exchange goes the same with and without the module, and that the module hears nothing of it. */
async function asIfAbsent(
  expected: RegExp,
  exchange: (imports: ReturnType<typeof SeoErrorsModule.forRoot>[]) => Promise<unknown>,
) {
  const events: SeoEvent[] = [];
  const stock = await exchange([]);
  assert.deepEqual(
    await exchange([SeoErrorsModule.forRoot({ reporters: [(event) => void events.push(event)] })]),
    stock,
  );
  assert.match(JSON.stringify(stock), expected);
  assert.deepEqual(events, []);
}

test('GraphQL', (t) => {
  @Resolver()
  @HandleError()
  class TeaResolver {
    @Query(() => String, { nullable: true }) missing() {
      throw new NotFoundException('No such tea');
    }
    @Query(() => String, { nullable: true }) crash() {
      throw new Error('a fault');
    }
  }
  return asIfAbsent(/No such tea.*a fault|a fault.*No such tea/, async (imports) => {
    const graphql = GraphQLModule.forRoot({
      driver: ApolloDriver,
      autoSchemaFile: true,
      includeStacktraceInErrorResponses: false,
    });
    return (await start(t, { imports: [...imports, graphql], providers: [TeaResolver] })).get('/graphql', {
      query: '{ missing crash }',
    });
  });
});

test('a microservice that inherits the global filters', (t) => {
  @Controller()
  class RpcController {
    @MessagePattern('refuse') refuse() {
      throw new RpcException('refused');
    }
    @MessagePattern('crash') crash() {
      throw new Error('a fault');
    }
  }
  return asIfAbsent(/refused.*Internal server error/, async (imports) => {
    const { app } = await start(t, { imports, controllers: [RpcController] }, (it) => {
      it.connectMicroservice(
        { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } },
        { inheritAppConfig: true },
      );
      return it.startAllMicroservices();
    });
    const { port } = app.getMicroservices()[0].unwrap<Server>().address() as AddressInfo;
    const client = ClientProxyFactory.create({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
    const errors = await Promise.all(
      ['refuse', 'crash'].map((name) => firstValueFrom(client.send(name, {})).catch((error) => error)),
    );
    await client.close();
    return errors;
  });
});

test('a WebSocket gateway', (t) => {
  @WebSocketGateway()
  class Gateway {
    @SubscribeMessage('refuse') refuse() {
      throw new WsException('refused');
    }
  }
  return asIfAbsent(/refused/, async (imports) => {
    const { url } = await start(t, { imports, providers: [Gateway] }, (it) =>
      it.useWebSocketAdapter(new WsAdapter(it)),
    );
    const socket = new WebSocket(url.replace('http', 'ws'));
    t.after(() => socket.terminate());
    await once(socket, 'open');
    socket.send(JSON.stringify({ event: 'refuse' }));
    const [message] = await once(socket, 'message', { signal: AbortSignal.timeout(5000) });
    return String(message);
  });
});

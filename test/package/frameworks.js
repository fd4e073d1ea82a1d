// Runs script.js against a real framework, and prints how that went.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { bodyParser } from '@koa/bodyparser';
import express from 'express';
import fastify from 'fastify';
import Koa from 'koa';

const [framework, parser] = process.argv.slice(2);
const http = { insecureHTTPParser: parser === 'lenient' };
let hasCreated = false;

/** Each route's status for a parsed body. */
const ROUTES = {
  '/users': () => 201,
  '/named': (body) => (typeof body?.name === 'string' ? 201 : 400),
  '/once'() {
    const status = hasCreated ? 409 : 201;
    hasCreated = true;
    return status;
  },
};

const SERVERS = {
  express() {
    const app = express().set('env', 'test');
    const route = (statusOf) => (request, response) => response.sendStatus(statusOf(request.body));
    app.post('/own-parser', express.json(), route(ROUTES['/users']));
    app.use(express.json());
    for (const [path, statusOf] of Object.entries(ROUTES)) app.post(path, route(statusOf));
    app.post('/users/:id', route(ROUTES['/users']));
    app.post('/decodes', ({ url }, response) => response.json(decodeURIComponent(url)));
    return createServer(http, app);
  },
  async fastify() {
    const app = fastify({ http });
    const schema = { body: { type: 'object', required: ['name'] } };
    for (const [path, statusOf] of Object.entries(ROUTES)) {
      const options = path === '/named' ? { schema } : {};
      app.post(path, options, async ({ body }, reply) => reply.code(statusOf(body)).send());
    }
    await app.ready();
    return app.server;
  },
  koa() {
    const app = new Koa().use(bodyParser()).use((context) => {
      context.status = ROUTES[context.path]?.(context.request.body) ?? 404;
    });
    app.silent = true;
    return createServer(http, app.callback());
  },
};

const server = await SERVERS[framework]();
await once(server.listen(0, '127.0.0.1'), 'listening');
globalThis.port = server.address().port;
await import('./script.js').then(
  () => console.log('passed'),
  (error) => console.log(error),
);
server.close();

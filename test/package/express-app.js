// Runs script.js against an Express app, and prints how that went.
import { once } from 'node:events';
import express from 'express';

const create = (request, response) => response.status(201).json(request.body);
const app = express().set('env', 'test');
app.post('/own-parser', express.json(), create);
app.use(express.json());
app.post('/users', create);
app.post('/decodes', ({ url }, response) => response.json(decodeURIComponent(url)));

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
globalThis.port = server.address().port;
await import('./script.js').then(
  () => console.log('passed'),
  (error) => console.log(error),
);
server.close();

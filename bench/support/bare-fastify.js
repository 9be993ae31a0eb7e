// The least that Fastify can do to send a tile: the peer for magtile's tile cache.
import { readFileSync } from 'node:fs';
import Fastify from 'fastify';

const [path, port] = process.argv.slice(2);
const body = readFileSync(path);

await Fastify()
  .get('/tiles/:id/:z/:x/:y', (_, reply) => void reply.type('image/jpeg').send(body))
  .listen({ host: '127.0.0.1', port: Number(port) });

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../catalog/config/settings.js';
import type { Layer } from '../catalog/layer.js';
import { CONTENT_TYPES } from '../encoders/formats.js';
import { canonicalQuery, VIEW_PARAMETERS } from '../products/parameters.js';
import { planTile, type TileRequest } from '../products/render-tile.js';
import { deadlineOf } from './deadline.js';
import { cacheHeaders, commonHeaders, timingHeader, withHeaders } from './headers.js';
import { clientHas, etagOf } from './replies.js';
import type { Services } from './services.js';
import { HeldTile } from './tile-cache.js';

/** Written straight to Node's reply: set one by one through Fastify, the headers cost more than the rest of a hit. */
function send(reply: FastifyReply, tile: HeldTile, source: string, settings: Settings): FastifyReply {
  const { raw, request } = reply.hijack();
  const { format, body } = tile.hold();
  const headers = commonHeaders(request, settings);
  headers.push(
    ...cacheHeaders(tile.etag, settings),
    timingHeader(reply, source),
    ['content-type', CONTENT_TYPES[format]],
    ['content-length', String(body.length)],
  );
  const fromPlugins = reply.getHeaders();
  for (const name in fromPlugins) headers.push([name, String(fromPlugins[name])]);
  const flat: string[] = [];
  for (const [name, value] of headers) flat.push(name, value);
  raw.on('close', tile.release).writeHead(200, flat);
  raw.end(request.method === 'HEAD' ? undefined : body);
  return reply;
}

/** Answers from the client's cache, this process's, the shared one, or by making the tile: the first that can. */
export function serveTile(
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
  layer: Layer,
  tile: TileRequest,
): Promise<FastifyReply> | undefined {
  const { settings, tileCache, sharedCache, lanes, metrics } = services;
  const { set, z, x, y, scale, format = '' } = tile;
  layer.served();
  const key = `${layer.version}/${set}/${z}/${x}/${y}/${scale}/${format}/${canonicalQuery(tile.query, VIEW_PARAMETERS)}`;
  const cached = tileCache.get(key);
  const etag = cached?.etag ?? etagOf(key);
  if (clientHas(request, etag)) return void withHeaders(reply, cacheHeaders(etag, settings)).code(304).send();
  if (cached) return void send(reply, cached, 'cache', settings);

  const make = planTile(layer, tile, settings);
  let source = 'render';
  async function load(signal: AbortSignal): Promise<HeldTile> {
    const shared = sharedCache && (await sharedCache.get(etag.slice(1, -1)));
    if (sharedCache) metrics[shared ? 'sharedHits' : 'sharedMisses']++;
    if (shared) source = 'shared';
    const made = shared ?? (await lanes.tiles.run(() => make(signal), signal));
    if (!shared) sharedCache?.set(etag.slice(1, -1), made);
    return new HeldTile(made, etag);
  }
  return tileCache
    .fetch(key, load, deadlineOf(reply, settings.requestTimeout).signal)
    .then((made) => send(reply, made, source, settings));
}

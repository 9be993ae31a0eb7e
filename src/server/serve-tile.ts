import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Layer } from '../catalog/layer.js';
import { CONTENT_TYPES } from '../encoders/formats.js';
import { canonicalQuery, VIEW_PARAMETERS } from '../products/parameters.js';
import { planTile, type TileRequest } from '../products/render-tile.js';
import { deadlineOf } from './deadline.js';
import { clientHas, etagOf, timing } from './replies.js';
import type { Services, TaggedTile } from './services.js';

function send(reply: FastifyReply, { format, body }: TaggedTile, source: string): FastifyReply {
  timing(reply, source);
  return reply.header('content-type', CONTENT_TYPES[format]).send(body);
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
  if (clientHas(request, reply, etag, settings)) return void reply.code(304).send();
  if (cached) return void send(reply, cached, 'cache');

  const make = planTile(layer, tile, settings);
  let source = 'render';
  async function load(signal: AbortSignal): Promise<TaggedTile> {
    const shared = sharedCache && (await sharedCache.get(etag.slice(1, -1)));
    if (sharedCache) metrics[shared ? 'sharedHits' : 'sharedMisses']++;
    if (shared) source = 'shared';
    const made = shared ?? (await lanes.tiles.run(() => make(signal), signal));
    if (!shared) sharedCache?.set(etag.slice(1, -1), made);
    return { format: made.format, body: made.body, etag };
  }
  return tileCache
    .fetch(key, load, deadlineOf(reply, settings.requestTimeout).signal)
    .then((made) => send(reply, made, source));
}

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Layer } from '../catalog/layer.js';
import { CONTENT_TYPES } from '../encoders/formats.js';
import { digest } from '../io/digest.js';
import { refuseMisspellings, VIEW_PARAMETERS } from '../products/parameters.js';
import { type EncodedTile, planTile, type TileRequest } from '../products/render-tile.js';
import type { Query } from '../render/query-values.js';
import { deadlineOf } from './deadline.js';
import { clientHas, timing } from './replies.js';
import type { Services } from './services.js';

/** The parameters that bear on a reply, in one order, so that keys and cache-busters do not split the cache. */
export function canonicalQuery(query: Query, known: Readonly<Record<string, string>>): string {
  refuseMisspellings(query, known);
  const names = Object.keys(query).filter((name) => Object.hasOwn(known, name));
  return names.length === 0 ? '' : JSON.stringify(query, names.sort());
}

function send(reply: FastifyReply, { format, body }: EncodedTile, source: string): void {
  timing(reply, source);
  void reply.header('content-type', CONTENT_TYPES[format]).send(body);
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
  const tag = digest(
    `${layer.version}/${set}/${z}/${x}/${y}/${scale}/${format}/${canonicalQuery(tile.query, VIEW_PARAMETERS)}`,
  );
  if (clientHas(request, reply, tag, settings)) return void reply.code(304).send();
  const cached = tileCache.get(tag);
  if (cached) return void send(reply, cached, 'cache');

  const make = planTile(layer, tile, settings);
  let source = 'render';
  async function load(signal: AbortSignal): Promise<EncodedTile> {
    const shared = sharedCache && (await sharedCache.get(tag));
    if (sharedCache) metrics[shared ? 'sharedHits' : 'sharedMisses']++;
    if (shared) source = 'shared';
    const made = shared ?? (await lanes.tiles.run(() => make(signal), signal));
    if (!shared) sharedCache?.set(tag, made);
    return made;
  }
  return tileCache.fetch(tag, load, deadlineOf(reply, settings.requestTimeout).signal).then((made) => {
    send(reply, made, source);
    return reply;
  });
}

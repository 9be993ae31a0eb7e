// One cached tile, beside a bare Fastify route that sends the same bytes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Fixtures } from './fixtures.js';
import { load, quantile } from './load.js';
import { startWithLayers } from './measure.js';
import { figure, printTable, ratio } from './report.js';
import { freePort, type Server, startServer, using } from './servers.js';
import { magtilePath } from './tile-list.js';
import type { Source } from './workloads.js';

const BARE_FASTIFY = fileURLToPath(new URL('bare-fastify.js', import.meta.url));
const WARM_UP_HITS = 40_000;
/** The servers take short turns, so that a drift in the machine's speed touches both alike. */
const TURN_HITS = 10_000;
const TURNS_A_ROUND = 10;

async function compare(servers: readonly Server[], path: string, turns: number): Promise<void> {
  const rate = async ({ port }: Server, hits: number, connections: number): Promise<number> =>
    (await load(port, new Array<string>(hits).fill(path), connections, 'image/jpeg')).perSecond;
  const rows: string[][] = [];
  for (const connections of [64, 8]) {
    const rates = servers.map((): number[] => []);
    for (const server of servers) await rate(server, WARM_UP_HITS, connections);
    for (let turn = 0; turn < turns; turn++) {
      for (const [place, server] of servers.entries())
        rates[place].push(await rate(server, TURN_HITS, connections));
    }
    const [ours, bare] = rates.map((each) => quantile(each, 0.5));
    rows.push([`${connections} connections`, figure(ours), figure(bare), ratio(ours, bare)]);
  }
  printTable(['tile cache hits a second', 'magtile', 'bare Fastify', 'ratio'], rows);
}

export function cacheHits(fixtures: Fixtures, source: Source, rounds: number): Promise<void> {
  const path = magtilePath('main', source.tiles[source.tiles.length >> 1], '.jpg');
  return using(startWithLayers(fixtures, { main: source.path }, []), async (magtile) => {
    const [file, port] = [join(fixtures.folder, 'tile.jpg'), await freePort()];
    const tile = await fetch(`http://127.0.0.1:${magtile.port}${path}`);
    writeFileSync(file, Buffer.from(await tile.arrayBuffer()));
    await using(startServer([process.execPath, BARE_FASTIFY, file, String(port)], port, path), (bare) =>
      compare([magtile, bare], path, rounds * TURNS_A_ROUND),
    );
  });
}

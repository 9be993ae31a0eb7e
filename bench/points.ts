// Serves a CSV of points beside awk filtering the same file by bounds.
// Usage: tsx bench/points.ts [--size 4000000] [--queries 40] [--awk mawk]. The default awk is the fastest installed.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp, open, rm, stat } from 'node:fs/promises';
import { get, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { randomStream } from '../test/support/random.js';
import { figure, printMachine, printTable } from './support/report.js';
import { type Server, startMagtile, using } from './support/servers.js';
import { peakMb, total } from './support/usage.js';

const { values: flags } = parseArgs({
  options: {
    size: { type: 'string', default: '4000000' },
    queries: { type: 'string', default: '40' },
    awk: { type: 'string', default: spawnSync('mawk', ['BEGIN {}']).error ? 'awk' : 'mawk' },
  },
});

const MB = 2 ** 20;
const POINTS = Number(flags.size);
/** Four points a square metre. */
const SIDE = Math.sqrt(POINTS / 4);
const [WEST, SOUTH] = [500_000, 4_180_000];

/** The points are in no order, which is the worst case for the index. */
async function writeCloud(path: string): Promise<void> {
  const random = randomStream(1);
  const file = await open(path, 'w');
  await file.write('X,Y,Z,Intensity,Classification\n');
  for (let left = POINTS; left > 0; left -= 100_000) {
    const rows = Array.from({ length: Math.min(left, 100_000) }, () => {
      const [x, y] = [random() * SIDE, random() * SIDE];
      const z = 200 + 30 * Math.sin(x / 90) * Math.cos(y / 70) + random() / 10;
      const place = [WEST + x, SOUTH + y, z].map((value) => value.toFixed(2));
      return `${place.join()},${Math.floor(random() * 4096)},${1 + Math.floor(random() * 6)}\n`;
    });
    await file.write(rows.join(''));
  }
  await file.sync();
  await file.close();
}

function hundredthOfArea(seed: number): number[] {
  const random = randomStream(seed * 7919);
  const [x, y] = [WEST, SOUTH].map((edge) => edge + random() * SIDE * 0.9);
  return [x, y, x + SIDE / 10, y + SIDE / 10].map((edge) => Number(edge.toFixed(2)));
}

async function timed<Result>(task: () => Promise<Result>): Promise<[seconds: number, result: Result]> {
  const start = performance.now();
  const result = await task();
  return [(performance.now() - start) / 1000, result];
}

async function medianSeconds(rounds: number, task: (round: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) times.push((await timed(() => task(round)))[0]);
  return times.sort((a, b) => a - b)[rounds >> 1];
}

async function bodyOf(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function runAwk(path: string, [west, south, east, north]: number[]): Promise<Buffer> {
  const program = `NR == 1 || ($1 >= ${west} && $1 <= ${east} && $2 >= ${south} && $2 <= ${north})`;
  return bodyOf(spawn(flags.awk, ['-F,', program, path], { env: { ...process.env, LC_ALL: 'C' } }).stdout);
}

async function replyTo({ port }: Server, path: string): Promise<IncomingMessage> {
  const [reply] = await once(get(`http://127.0.0.1:${port}${path}`), 'response');
  if (reply.statusCode !== 200) throw new Error(`${path} gave ${reply.statusCode}: ${await bodyOf(reply)}`);
  return reply;
}

function childrenOf(pid: number): number[] {
  return (readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1').match(/\d+/g) ?? []).map(Number);
}

/** Watches the peak memory of the server and its indexing process together, until it is asked for it. */
function watchMemory(): () => number {
  const others = childrenOf(process.pid);
  let peak = 0;
  const timer = setInterval(() => {
    try {
      const servers = childrenOf(process.pid).filter((pid) => !others.includes(pid));
      peak = Math.max(peak, total([...servers, ...servers.flatMap(childrenOf)], peakMb) || 0);
    } catch {
      // A process ended while it was looked at.
    }
  }, 25).unref();
  return () => (clearInterval(timer), peak);
}

/** The seconds that each kind of request takes. The first reply is checked against awk's. */
async function timeRequests(server: Server, path: string): Promise<Record<string, number>> {
  const query = async (seed: number): Promise<Buffer> =>
    bodyOf(await replyTo(server, `/points/cloud?bounds=${hundredthOfArea(seed).join()}`));
  const drain = async (url: string): Promise<unknown> => once((await replyTo(server, url)).resume(), 'end');
  const [first, reply] = await timed(() => query(0));
  const values = (csv: Buffer): string => String(csv).split(/[,\n]/).map(Number).join();
  if (values(reply) !== values(await runAwk(path, hundredthOfArea(0))))
    throw new Error('awk gives other points.');
  return {
    '1% of the area, first query': first,
    '1% of the area, median': await medianSeconds(Number(flags.queries), (round) => query(round + 1)),
    'all points as CSV': await medianSeconds(1, () => drain('/points/cloud')),
    'the whole cloud in 256 px, uncached': await medianSeconds(5, () =>
      drain('/scenes/cloud.png?fit=256,256'),
    ),
  };
}

const folder = await mkdtemp(join(tmpdir(), 'magtile-bench-'));
try {
  const path = join(folder, 'cloud.csv');
  const start = (): Promise<Server> =>
    startMagtile([
      path,
      '--cache-dir',
      join(folder, 'cache'),
      '--tile-cache-mb',
      '0',
      '--strip-cache-mb',
      '0',
    ]);
  await writeCloud(path);
  const awk = await medianSeconds(3, (round) => runAwk(path, hundredthOfArea(round)));
  const peakSoFar = watchMemory();
  const [first, server] = await timed(start);
  const indexingMb = peakSoFar();
  const [requests, servingMb] = await using(Promise.resolve(server), async () => {
    return [await timeRequests(server, path), total(server.pids, peakMb)] as const;
  });
  const [second, again] = await timed(start);
  const readMb = Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${again.pids[0]}/io`, 'latin1'))?.[1]) / MB;
  await again.stop();

  printMachine();
  const times = {
    [`${flags.awk}, 1% of the area`]: awk,
    'first start to ready': first,
    'second start to ready': second,
    ...requests,
  };
  printTable(
    [`${POINTS} points, ${figure((await stat(path)).size / MB)} MB`, 'ms', 'awk scans', 'times faster'],
    Object.entries(times).map(([work, seconds]) => [
      work,
      ...[seconds * 1000, seconds / awk, awk / seconds].map(figure),
    ]),
  );
  console.log(
    `Peak memory: ${figure(indexingMb)} MB indexing (both processes), ${figure(servingMb)} MB serving.`,
  );
  console.log(`The second start read ${figure(readMb)} MB, its own code included.`);
} finally {
  await rm(folder, { recursive: true, force: true });
}

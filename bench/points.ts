// Serves a CSV of points beside awk filtering the same file by bounds.
// Usage: tsx bench/points.ts [--size 4000000] [--queries 40] [--awk mawk]. The default awk is the fastest installed.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp, open, rm, stat } from 'node:fs/promises';
import { get } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { randomStream } from '../test/support/random.js';

const { values: flags } = parseArgs({
  options: {
    size: { type: 'string', default: '4000000' },
    queries: { type: 'string', default: '40' },
    awk: { type: 'string', default: spawnSync('mawk', ['BEGIN {}']).error ? 'awk' : 'mawk' },
  },
});

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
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

async function request(url: string): Promise<Buffer> {
  const [reply] = await once(get(url), 'response');
  const body = await bodyOf(reply);
  if (reply.statusCode !== 200) throw new Error(`${url} gave ${reply.statusCode}: ${body}`);
  return body;
}

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** The peak memory of a process and of its children that are running now. */
function peakBytes(pid: number | string | undefined): number {
  const own = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readProc(`${pid}/status`))?.[1] ?? 0);
  const children = readProc(`${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return [...children].reduce((sum, child) => sum + peakBytes(child), own);
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

const servers: ChildProcess[] = [];

async function startServer(path: string): Promise<{ url: string; pid?: number; peak: number }> {
  const port = await freePort();
  const options = `--port ${port} --tile-cache-mb 0 --strip-cache-mb 0 --log-level error`.split(' ');
  const server = spawn(process.execPath, [MAIN, 'serve', path, '--cache-dir', `${path}.cache`, ...options], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  servers.push(server);
  const url = `http://127.0.0.1:${port}`;
  for (let peak = 0; server.exitCode === null; await setTimeout(20)) {
    peak = Math.max(peak, peakBytes(server.pid));
    const { status, error } = await request(`${url}/layers/cloud`).then(
      (body) => JSON.parse(String(body)),
      () => ({}),
    );
    if (status === 'error') throw new Error(error);
    if (status === 'ready') return { url, pid: server.pid, peak };
  }
  throw new Error('The server stopped.');
}

const folder = await mkdtemp(join(tmpdir(), 'magtile-bench-'));
try {
  const path = join(folder, 'cloud.csv');
  await writeCloud(path);
  const awk = await medianSeconds(3, (round) => runAwk(path, hundredthOfArea(round)));
  const [first, { url, pid, peak }] = await timed(() => startServer(path));
  const query = (box: number[]): Promise<Buffer> => request(`${url}/points/cloud?bounds=${box.join()}`);
  const [firstQuery, reply] = await timed(() => query(hundredthOfArea(0)));
  const values = (csv: Buffer): string => String(csv).split(/[,\n]/).map(Number).join();
  if (values(reply) !== values(await runAwk(path, hundredthOfArea(0))))
    throw new Error('awk gives other points.');
  const later = await medianSeconds(Number(flags.queries), (round) => query(hundredthOfArea(round + 1)));
  const whole = await medianSeconds(5, () => request(`${url}/scenes/cloud.png?fit=256,256`));
  const [all] = await timed(async () =>
    once((await once(get(`${url}/points/cloud`), 'response'))[0].resume(), 'end'),
  );
  const servingPeak = peakBytes(pid);
  const [second, again] = await timed(() => startServer(path));
  const reread = Number(/rchar: (\d+)/.exec(readProc(`${again.pid}/io`))?.[1]);

  const round = (value: number): number => Number(value.toPrecision(3));
  const row = (seconds: number): object => ({
    seconds: round(seconds),
    'awk scans': round(seconds / awk),
    'times faster': round(awk / seconds),
  });
  console.log(`${POINTS} points, ${Math.round((await stat(path)).size / MB)} MB`);
  console.table({
    [`${flags.awk}, 1% of the area`]: row(awk),
    'first start to ready': row(first),
    'second start to ready': row(second),
    '1% of the area, first query': row(firstQuery),
    '1% of the area, median': row(later),
    'all points as CSV': row(all),
    'whole cloud as one image': row(whole),
  });
  console.log(
    `Peak memory: ${round(peak / MB)} MB indexing (both processes), ${round(servingPeak / MB)} MB serving.`,
  );
  console.log(`The second start read ${round(reread / MB)} MB, its own code included.`);
} finally {
  for (const server of servers) server.kill('SIGKILL');
  await rm(folder, { recursive: true, force: true });
}

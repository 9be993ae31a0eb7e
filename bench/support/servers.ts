import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { load } from './load.js';

export interface Server {
  readonly port: number;
  /** The processes that make the replies. */
  readonly pids: readonly number[];
  stop(): Promise<void>;
}

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const START_MS = 600_000;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function stopChild(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.signalCode === null && child.kill()) await once(child, 'exit');
}

/** Runs a command, with its log thrown away, until `readyPath` answers 200. */
export async function startServer(
  command: readonly string[],
  port: number,
  readyPath: string,
): Promise<Server> {
  const child = spawn(command[0], command.slice(1), { stdio: ['ignore', 'ignore', 'pipe'] });
  let complaints = '';
  child.stderr.on('data', (text) => (complaints += text));
  child.on('error', (error) => (complaints += error.message));
  const kill = (): void => void child.kill();
  process.once('exit', kill);
  child.once('exit', () => process.off('exit', kill));
  for (const deadline = Date.now() + START_MS; ; await setTimeout(20)) {
    if (child.exitCode !== null || Date.now() > deadline)
      throw new Error(`${command.join(' ')} did not start: ${complaints}`);
    const reply = await load(port, [readyPath], 1).catch(() => undefined);
    if (reply?.statuses.has(200)) return { port, pids: [child.pid as number], stop: () => stopChild(child) };
  }
}

/** `magtile serve` with these arguments, once /readyz says so. `wrapper` is a command to run it under. */
export async function startMagtile(
  args: readonly string[],
  wrapper: readonly string[] = [],
): Promise<Server> {
  const port = await freePort();
  return startServer(
    [...wrapper, process.execPath, CLI, 'serve', ...args, '--port', String(port)],
    port,
    '/readyz',
  );
}

/** Resolves when no layer has background work left. */
export async function whenPrepared({ port }: Server): Promise<void> {
  for (const deadline = Date.now() + START_MS; Date.now() < deadline; await setTimeout(100)) {
    const { layers } = (await (await fetch(`http://127.0.0.1:${port}/layers`)).json()) as {
      layers: { progress?: number }[];
    };
    if (layers.every(({ progress }) => progress === undefined)) return;
  }
  throw new Error('The layers were not prepared in time.');
}

/** Runs the work against a server, and stops the server whatever happens. */
export async function using<Result>(
  starting: Promise<Server>,
  work: (server: Server) => Promise<Result>,
): Promise<Result> {
  const server = await starting;
  try {
    return await work(server);
  } finally {
    await server.stop();
  }
}

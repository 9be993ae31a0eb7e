// A load client on bare sockets. It shares the machine with the server, so it does as little as it can.
import { connect, type Socket } from 'node:net';

export interface LoadResult {
  readonly seconds: number;
  readonly perSecond: number;
  /** Milliseconds. */
  readonly p50: number;
  readonly p99: number;
  readonly meanBytes: number;
  /** Replies by status. */
  readonly statuses: ReadonlyMap<number, number>;
}

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly bytes: number;
}

const STALL_MS = 120_000;
const shared = Buffer.allocUnsafe(2 ** 20);

/** One keep-alive connection to loopback. Bodies are counted and dropped. */
class Connection {
  readonly #socket: Socket;
  #waiter: { resolve(reply: Reply): void; reject(error: Error): void } | undefined;
  #reply = { status: 0, type: '', bytes: 0 };
  #text = '';
  #state: 'head' | 'size' | 'body' | 'chunk' | 'last' = 'head';
  #left = 0;

  constructor(port: number) {
    const callback = (length: number): boolean => (this.#take(length), true);
    this.#socket = connect({ port, host: '127.0.0.1', noDelay: true, onread: { buffer: shared, callback } });
    this.#socket.setTimeout(STALL_MS, () => this.#socket.destroy(new Error('The server stalled.')));
    this.#socket.on('error', (error) => this.#waiter?.reject(error));
    this.#socket.on('close', () => this.#waiter?.reject(new Error('The server closed the connection.')));
  }

  get(path: string): Promise<Reply> {
    this.#socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`, 'latin1');
    return new Promise((resolve, reject) => (this.#waiter = { resolve, reject }));
  }

  close(): void {
    this.#waiter = undefined;
    this.#socket.destroy();
  }

  #take(length: number): void {
    for (let at = 0; at < length;) {
      if (this.#state === 'head' || this.#state === 'size') {
        const [ending, before] = [this.#state === 'head' ? '\r\n\r\n' : '\r\n', this.#text.length];
        this.#text += shared.toString('latin1', at, Math.min(length, at + 1024));
        const end = this.#text.indexOf(ending);
        at += (end < 0 ? this.#text.length : end + ending.length) - before;
        if (end < 0) continue;
        this.#begin(this.#text.slice(0, end));
      }
      const taken = Math.min(this.#left, length - at);
      at += taken;
      this.#left -= taken;
      if (this.#left > 0 || this.#state === 'size') continue;
      if (this.#state !== 'chunk') this.#waiter?.resolve(this.#reply);
      this.#state = this.#state === 'chunk' ? 'size' : 'head';
    }
  }

  #begin(text: string): void {
    this.#text = '';
    if (this.#state === 'size') {
      const size = parseInt(text, 16);
      this.#reply.bytes += size;
      [this.#state, this.#left] = [size > 0 ? 'chunk' : 'last', size + 2];
      return;
    }
    const length = /content-length: (\d+)/i.exec(text)?.[1];
    this.#reply = {
      status: Number(text.slice(9, 12)),
      type: /content-type: (.*)/i.exec(text)?.[1] ?? '',
      bytes: Number(length ?? 0),
    };
    [this.#state, this.#left] = length === undefined ? ['size', 0] : ['body', Number(length)];
  }
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

/** Asks for each path once, in order, over this many connections. `contentType` makes any other reply an error. */
export async function load(
  port: number,
  paths: readonly string[],
  connections: number,
  contentType?: string,
): Promise<LoadResult> {
  const latencies: number[] = [];
  const statuses = new Map<number, number>();
  let [next, bytes] = [0, 0];
  async function work(): Promise<void> {
    const connection = new Connection(port);
    try {
      while (next < paths.length) {
        const [path, asked] = [paths[next++], performance.now()];
        const reply = await connection.get(path);
        if (contentType && (reply.status !== 200 || !reply.type.startsWith(contentType)))
          throw new Error(`${path} gave ${reply.status} ${reply.type}.`);
        latencies.push(performance.now() - asked);
        statuses.set(reply.status, (statuses.get(reply.status) ?? 0) + 1);
        bytes += reply.bytes;
      }
    } finally {
      connection.close();
    }
  }
  const started = performance.now();
  await Promise.all(Array.from({ length: connections }, work));
  const seconds = (performance.now() - started) / 1000;
  return {
    seconds,
    perSecond: paths.length / seconds,
    p50: quantile(latencies, 0.5),
    p99: quantile(latencies, 0.99),
    meanBytes: bytes / paths.length,
    statuses,
  };
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { projectRoot } from './shared.js';

/** Starts Node on a module given as text, under shell limits such as `-n 256` if any are given. */
export function startScript(t, code, { args = [], ulimit } = {}) {
  const node = [process.execPath, '--input-type=module', '--eval', code, ...args];
  const [program, ...rest] = ulimit
    ? ['sh', '-c', `ulimit ${ulimit} && unset NODE_OPTIONS; exec "$@"`, 'sh', ...node]
    : node;
  const child = spawn(program, rest, {
    cwd: projectRoot,
    env: { ...process.env, NODE_OPTIONS: '' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  t.teardown(() => child.kill('SIGKILL'));
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  return { child, printed: () => printed.trim(), output: once(child, 'close').then(() => printed.trim()) };
}

/** A port of loopback that is free now, for a program that cannot pick its own. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A process that has ended counts as gone even while nobody has reaped it. */
export function isGone(pid) {
  try {
    process.kill(pid, 0);
    return process.platform === 'linux' && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

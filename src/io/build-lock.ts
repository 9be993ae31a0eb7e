import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { dirname } from 'node:path';

const HEARTBEAT_MS = 1000;
const STALE_MS = 10_000;

/** The claims of the locks that this process holds or is taking. */
const ownClaims = new Set<string>();

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A holder on this machine is looked up by process id, which a restarted container gives out again. */
function holderIsDead(claim: string): boolean {
  const [host, pid] = claim.split('\n');
  if (host !== hostname()) return false;
  return Number(pid) === process.pid ? !ownClaims.has(claim) : !isRunning(Number(pid));
}

/**
 * A lock file that names its holder, who keeps touching it. It only saves work: should two processes
 * ever both take it, each still builds apart and publishes by one rename.
 */
export class BuildLock {
  readonly #claim = [hostname(), process.pid, randomUUID()].join('\n');
  #heartbeat: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {}

  /** Takes the lock if it is free. An abandoned one is cleared for the next try. */
  async tryTake(): Promise<boolean> {
    ownClaims.add(this.#claim);
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await writeFile(this.path, this.#claim, { flag: 'wx' });
    } catch (error) {
      ownClaims.delete(this.#claim);
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === 'EEXIST' && syscall === 'open') {
        if (await this.#isAbandoned()) await rm(this.path, { force: true });
        return false;
      }
      if (syscall === 'write') await rm(this.path, { force: true });
      throw error;
    }
    const touch = (): void => void utimes(this.path, new Date(), new Date()).catch(() => {});
    this.#heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
    return true;
  }

  /** False once the lock has been deleted or taken over. */
  async isHeld(): Promise<boolean> {
    return (await readFile(this.path, 'utf8').catch(() => undefined)) === this.#claim;
  }

  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    if (await this.isHeld()) await rm(this.path, { force: true }).catch(() => {});
    ownClaims.delete(this.#claim);
  }

  async #isAbandoned(): Promise<boolean> {
    try {
      if (Math.abs(Date.now() - (await stat(this.path)).mtimeMs) > STALE_MS) return true;
      const claim = await readFile(this.path, 'utf8');
      // A holder that has only just let go looks dead too, and by now the lock may be another's.
      return holderIsDead(claim) && claim === (await readFile(this.path, 'utf8'));
    } catch {
      return false;
    }
  }
}

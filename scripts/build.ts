// Builds dist/: the kernels, the server's code and the viewer. Type declarations come from tsc.
import { mkdir, readdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';

const ASSEMBLY = 'src/kernels/assembly';

/** Replaces a file whole, so that a running process never loads half of it. */
async function publish(path: string, contents: Uint8Array): Promise<void> {
  const current = await readFile(path).catch(() => undefined);
  if (!path.endsWith('.wasm') && current?.equals(contents)) return;
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}`;
  await writeFile(draft, contents, { mode: path.endsWith('cli/main.js') ? 0o755 : 0o644 });
  await rename(draft, path);
}

async function sourcesIn(folder: string, recursive: boolean): Promise<string[]> {
  const names = await readdir(folder, { recursive });
  return names.filter((name) => /(?<!\.d)\.ts$/.test(name)).map((name) => join(folder, name));
}

async function modified(path: string): Promise<number> {
  return (await stat(path).catch(() => undefined))?.mtimeMs ?? 0;
}

/** Each file directly in the assembly folder is one module; its sub-folders hold their parts. */
async function buildKernels(): Promise<void> {
  const entries = await sourcesIn(ASSEMBLY, false);
  const parts = (await sourcesIn(ASSEMBLY, true)).filter((path) => !entries.includes(path));
  for (const entry of entries) {
    const target = `dist/kernels/${basename(entry, '.ts')}.wasm`;
    const changed = Math.max(...(await Promise.all([entry, ...parts].map(modified))));
    if ((await modified(target)) > changed) continue;
    const { main } = await import('assemblyscript/asc');
    let binary: Uint8Array = new Uint8Array();
    const flags = '-O3 --noAssert --runtime stub --enable simd --initialMemory 2 --use abort='.split(' ');
    const { error } = await main([entry, '--outFile', target, ...flags], {
      stderr: process.stderr,
      writeFile: (_name, contents) => void (binary = contents as Uint8Array),
    });
    if (error) throw error;
    await publish(target, binary);
  }
}

async function emit(options: BuildOptions): Promise<void> {
  const { outputFiles } = await build({ format: 'esm', ...options, write: false });
  await Promise.all(outputFiles.map((file) => publish(file.path, file.contents)));
}

async function buildServer(): Promise<void> {
  const sources = await sourcesIn('src', true);
  const entryPoints = sources.filter((path) => !/^src.(viewer|kernels.assembly)/.test(path));
  await emit({ entryPoints, outbase: 'src', outdir: 'dist', platform: 'node', target: 'node20' });
}

/** The packages that end up in the viewer's bundle, whose licences ask that their notices go with it. */
const BUNDLED_LICENCES = ['ol/LICENSE.md', 'rbush/LICENSE', 'quickselect/LICENSE'];

async function buildViewer(): Promise<void> {
  const notices = await Promise.all(
    BUNDLED_LICENCES.map(
      async (path) => `${dirname(path)}\n\n${await readFile(`node_modules/${path}`, 'utf8')}`,
    ),
  );
  const notice = `/*! This bundle includes OpenLayers (ol) and what it needs.\n\n${notices.join('\n')}*/`;
  const page = (name: string, footer?: BuildOptions['footer']): Promise<void> =>
    emit({
      entryPoints: [`${name}.ts`, `styles/${name}.css`, `${name}.html`, 'icon.svg'].map(
        (path) => `src/viewer/${path}`,
      ),
      outdir: 'dist/viewer',
      entryNames: '[name]',
      loader: { '.html': 'copy', '.svg': 'copy' },
      bundle: true,
      minify: true,
      target: ['chrome116', 'firefox124', 'safari17.4'],
      footer,
    });
  await page('viewer', { js: notice, css: notice });
  await page('docs');
}

await buildServer();
await buildKernels();
await buildViewer();

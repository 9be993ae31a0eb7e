import { execFile } from 'node:child_process';
import t from 'tap';
import { startServer } from '../support/server-process.js';
import { needsShared, sharedPath } from '../support/shared.js';

const CHECKS = [
  ['raster', 'check-rasters'],
  ['mosaic', 'check-rasters'],
  ['points', 'check-points', sharedPath('corpus/points-expected.json')],
];

for (const [name, tool, ...more] of CHECKS) {
  t.test(`${tool} passes on the public ${name} files`, needsShared, async (t) => {
    const folder = sharedPath(`corpus/${name}`);
    const { url } = await startServer(t, [folder, '--log-level', 'error']);
    const report = await new Promise((resolve) =>
      execFile('/usr/bin/python3', [sharedPath(`tools/${tool}`), url, folder, ...more], (_, stdout, stderr) =>
        resolve(stdout + stderr),
      ),
    );
    t.match(report, /^([1-9]\d*) of \1 [^\n]*\n$/);
  });
}

import { extname } from 'node:path';
import { Command } from 'commander';
import { InvalidArgumentError, SourceChangedError } from '../errors.js';
import type { PointCloud } from '../points/point-cloud.js';
import { exportPoints, POINT_FORMATS, POINT_PARAMETERS } from '../points/query.js';
import { openLayer } from './open-layer.js';
import { addSettingFlags, type Flags, parametersIn, SOURCE_HELP, SOURCE_SETTINGS } from './options.js';
import { writeOutput } from './output.js';

function formatOf(output: string): string | undefined {
  const extension = extname(output).slice(1).toLowerCase();
  if (extension === '' || POINT_FORMATS.includes(extension)) return extension || undefined;
  if (extension === 'xyz') return 'txt';
  throw new InvalidArgumentError(
    `Points are not written as .${extension}. End the output's name in ${POINT_FORMATS.join(', ')}, or give --format.`,
  );
}

function skippedRows({ skipped: { count, examples } }: PointCloud): string[] {
  const rows = examples.map(({ line, reason }) => `  line ${line}: ${reason}`);
  return count > 0 ? [`${count} ${count === 1 ? 'row was' : 'rows were'} skipped:`, ...rows] : [];
}

async function points(source: string, flags: Flags): Promise<void> {
  const { output = '-' } = flags;
  const given = parametersIn(flags, POINT_PARAMETERS);
  const parameters = { ...given, format: given.format ?? formatOf(output) };
  async function write(): Promise<void> {
    const { layer, settings } = await openLayer(source, flags, 'points');
    layer.close();
    const { cloud } = layer.served();
    if (!cloud) throw new InvalidArgumentError(`${layer.id} is a raster, not a point cloud.`);
    // A damaged index is found, and removed, before anything is written.
    const exported = await exportPoints(cloud, parameters, undefined, settings);
    for (const line of [...layer.problems, ...skippedRows(cloud)]) console.error(line);
    hasStarted = true;
    await writeOutput(output, exported.body, layer.spec);
  }
  let hasStarted = false;
  await write().catch((error: unknown) =>
    error instanceof SourceChangedError && !hasStarted ? write() : Promise.reject(error),
  );
}

export function pointsCommand(): Command {
  const command = new Command('points')
    .description('Write the points of a source, or some of them.')
    .argument('<source>', SOURCE_HELP)
    .option(
      '-o, --output <file>',
      'The file to write, whose extension sets the format. Default: standard output.',
    );
  for (const [name, description] of Object.entries(POINT_PARAMETERS))
    command.option(`--${name.replaceAll('_', '-')} <value>`, description);
  return addSettingFlags(command, SOURCE_SETTINGS).action(points);
}

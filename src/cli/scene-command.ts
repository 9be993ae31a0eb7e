import { extname } from 'node:path';
import { Command } from 'commander';
import { isPictureFormat, parseFormat, SCENE_FORMATS } from '../encoders/formats.js';
import { describeScene } from '../products/describe-scene.js';
import { VIEW_PARAMETERS, viewOf } from '../products/parameters.js';
import { checkLimits, renderScene } from '../products/render-scene.js';
import { resolveScene, SCENE_PARAMETERS } from '../products/scene-request.js';
import type { Query } from '../render/query-values.js';
import { openLayer } from './open-layer.js';
import { addSettingFlags, attributeOf, type Flags, SOURCE_HELP, SOURCE_SETTINGS } from './options.js';
import { writeOutput } from './output.js';

const PARAMETERS = { ...SCENE_PARAMETERS, ...VIEW_PARAMETERS };
const SWITCHES = ['icon', 'unscale'];
const NO_LIMITS = { maxScenePixels: Infinity, maxPicturePixels: Infinity, maxReadPixels: Infinity };

async function scene(source: string, flags: Flags & { output: string }): Promise<void> {
  const format = parseFormat(flags.format ?? extname(flags.output).slice(1), SCENE_FORMATS);
  const given = Object.keys(PARAMETERS).map((name) => [name, flags[attributeOf(name)]] as const);
  const query: Query = Object.fromEntries(
    given.flatMap(([name, value]) =>
      value === undefined ? [] : [[name, Array.isArray(value) ? value : String(value)]],
    ),
  );
  const { layer, settings } = await openLayer(source, flags);
  // One scene is quicker read as the source is than after building its pyramid.
  layer.close();
  const limits = { ...settings, ...NO_LIMITS };
  const view = viewOf(layer, query, isPictureFormat(format) ? 'picture' : 'data', limits);
  const resolved = resolveScene(view.raster, query);
  for (const problem of layer.problems) console.error(problem);
  if (format === 'json')
    return writeOutput(
      flags.output,
      [Buffer.from(`${JSON.stringify(describeScene(layer.id, resolved, query), null, 2)}\n`)],
      layer.spec,
    );
  checkLimits(view, resolved, format, limits);
  const { body } = await renderScene(view, resolved, { format, paintsPadding: true });
  await writeOutput(flags.output, Buffer.isBuffer(body) ? [body] : body, layer.spec);
}

export function sceneCommand(): Command {
  const command = new Command('scene')
    .description('Write a window of a source, at any magnification, to a file.')
    .argument('<source>', SOURCE_HELP)
    .requiredOption('-o, --output <file>', 'The file to write, or - for standard output.')
    .option('--format <format>', `${SCENE_FORMATS.join(', ')}. Default: the file's extension.`);
  for (const [name, description] of Object.entries(PARAMETERS)) {
    const flag = `--${name.replaceAll('_', '-')}`;
    if (SWITCHES.includes(name)) command.option(`${flag} [true]`, description);
    else
      command.option(`${flag} <value>`, description, (value, earlier: string[] = []) => [...earlier, value]);
  }
  return addSettingFlags(command, SOURCE_SETTINGS).action(scene);
}

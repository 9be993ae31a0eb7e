#!/usr/bin/env node
import { Command } from 'commander';
import { MagtileError } from '../errors.js';
import { VERSION } from '../version.js';
import { infoCommand } from './info-command.js';
import { pointsCommand } from './points-command.js';
import { prepareCommand } from './prepare-command.js';
import { sceneCommand } from './scene-command.js';
import { serveCommand } from './serve-command.js';

const program = new Command('magtile')
  .description('A tile server for imagery, elevation models and point clouds.')
  .version(VERSION);
for (const command of [serveCommand(), infoCommand(), sceneCommand(), pointsCommand(), prepareCommand()])
  program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof MagtileError ? `magtile: ${error.message}` : error);
  process.exit(1);
}

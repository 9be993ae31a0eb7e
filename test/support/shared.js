import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const projectRoot = fileURLToPath(new URL('../../', import.meta.url));

/** A path in the folder of public sample data that may lie beside the checkout. */
export const sharedPath = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** tap options that skip a test, saying why, where that folder is absent. */
export const needsShared = { skip: existsSync(sharedPath('corpus')) ? false : '../shared is absent' };

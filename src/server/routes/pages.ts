import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';

export function pageRoutes(_app: FastifyInstance, _services: Services): void {}

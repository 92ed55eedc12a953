import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '../../platform/package-root.js';

/**
 * Serves a file that was built from `elements/`. A browser runs a module from another origin only with CORS.
 * These files hold no secret, so every origin may read them.
 */
export async function serveScript(fastify: FastifyInstance, { file }: { file: string }): Promise<void> {
  const root = join(packageRoot, 'dist/elements');
  await fastify.register(fastifyStatic, { root, serve: false, preCompressed: true, suppressWarning: true });
  fastify.get(`/${file}`, (_request, reply) =>
    reply
      .headers({ 'access-control-allow-origin': '*', 'cross-origin-resource-policy': 'cross-origin' })
      .sendFile(file),
  );
}

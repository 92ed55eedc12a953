import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { packageRoot } from '../platform/package-root.js';
import { dashboardPolicy, MAIL_FRAME_POLICY } from './content-security.js';
import { MAIL_FRAME_PATH, NONCE_PLACEHOLDER, PAGE_PATHS } from './page-paths.js';

const BUILT = join(packageRoot, 'dist/dashboard');

const EMPTY_PAGE = '<!doctype html><html lang="en"><meta charset="utf-8"><title>Mail</title></html>';
const NOT_BUILT_PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Tidings</title>
<h1>The dashboard is not built</h1>
<p>Run <code>npm run build</code>, then load this page again. The <a href="/docs">API</a> works without it.</p></html>`;

export async function serveDashboard(fastify: FastifyInstance): Promise<void> {
  await fastify.register(fastifyStatic, {
    root: join(BUILT, 'assets'),
    prefix: '/assets/',
    // Each name holds a hash of its content.
    immutable: true,
    maxAge: '1y',
    preCompressed: true,
    index: false,
    decorateReply: false,
    suppressWarning: true,
  });
  for (const path of ['/', ...PAGE_PATHS.flatMap((page) => [`/${page}`, `/${page}/*`])]) {
    fastify.get(path, (_request, reply) => sendDashboard(reply));
  }
  fastify.get(MAIL_FRAME_PATH, (_request, reply) => sendPage(reply, MAIL_FRAME_POLICY, EMPTY_PAGE));
}

/** Reads the page each time, so that a new build needs no restart. */
async function sendDashboard(reply: FastifyReply): Promise<FastifyReply> {
  const nonce = randomBytes(16).toString('base64');
  const page = await readFile(join(BUILT, 'index.html'), 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (page === undefined) return sendPage(reply.status(503), dashboardPolicy(nonce), NOT_BUILT_PAGE);
  return sendPage(reply, dashboardPolicy(nonce), page.replaceAll(NONCE_PLACEHOLDER, nonce));
}

function sendPage(reply: FastifyReply, policy: string, html: string): FastifyReply {
  return reply
    .type('text/html; charset=utf-8')
    .headers({
      'content-security-policy': policy,
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
      'x-content-type-options': 'nosniff',
    })
    .send(html);
}

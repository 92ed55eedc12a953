import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { packageRoot } from '../../platform/package-root.js';
import { unavailable } from '../../platform/problem.js';

const PAGE = join(packageRoot, 'dist/dashboard/explorer/index.html');

/** GraphiQL's editor and dialogs write styles inline, and its fonts are data URLs. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  'font-src data:',
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export function wantsExplorer({ method, headers, query }: FastifyRequest): boolean {
  return method === 'GET' && Boolean(headers.accept?.includes('text/html')) && !Object.hasOwn(query as object, 'query');
}

export async function sendExplorer(reply: FastifyReply): Promise<FastifyReply> {
  const page = await readFile(PAGE, 'utf8').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? unavailable('not_built', 'The explorer is not built. Run `npm run build`.') : error;
  });
  return reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(page);
}

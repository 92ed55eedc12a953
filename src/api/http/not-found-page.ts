import type { FastifyReply, FastifyRequest } from 'fastify';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";

/** Browsers ask for both types when they open a URL. Some programs, Java's among them, name `text/html` by default. */
export function isOpenedInBrowser({ method, headers: { accept = '' } }: FastifyRequest): boolean {
  return method === 'GET' && accept.includes('text/html') && accept.includes('application/xhtml+xml');
}

/** It is no page of the dashboard, which would first ask for a login that the reader of a broken link may not have. */
export function sendNotFoundPage(reply: FastifyReply, publicPath: string): void {
  reply.status(404).type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Not found · Tidings</title>
<style>main { max-width: 30rem; margin: 15vh auto; padding: 0 1rem; font: 1rem/1.5 system-ui, sans-serif; }</style>
<main>
<h1>There is no such page</h1>
<p>The address may be mistyped, or the link cut short.</p>
<p><a href="${publicPath.replaceAll('&', '&amp;')}/">Go to the start</a></p>
</main>
</html>`);
}

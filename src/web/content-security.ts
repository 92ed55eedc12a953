import { MAIL_FRAME_SANDBOX } from './page-paths.js';

const NOTHING_BY_DEFAULT = ["default-src 'none'", "base-uri 'none'", "form-action 'none'"];

/** Mantine writes its theme into style elements, which carry the nonce. No script may be inline, nonce or not. */
export function dashboardPolicy(nonce: string): string {
  return [
    ...NOTHING_BY_DEFAULT,
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "frame-src 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** Mail is styled inline, which a `srcdoc` frame would inherit the ban on. It may run nothing and load nothing. */
export const MAIL_FRAME_POLICY = [
  ...NOTHING_BY_DEFAULT,
  "style-src 'unsafe-inline'",
  'img-src data:',
  "frame-ancestors 'self'",
  `sandbox ${MAIL_FRAME_SANDBOX}`,
].join('; ');

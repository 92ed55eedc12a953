import { TENANT_PREFIX } from '../../../src/admin/web/page-paths.ts';
import { ROOT_PATH } from './root-path.ts';

const [, prefix, segment = ''] = location.pathname.slice(ROOT_PATH.length).split('/');
const named = prefix === TENANT_PREFIX ? decodeURIComponent(segment) : '';

export const isTenantId = (text: string): boolean => /^[!-~]+$/.test(text);

/**
 * The tenant that the URL names. It is fixed for the life of the document: going to another loads the dashboard
 * afresh, so that no answer, form or stream of one tenant can live on in the next.
 */
export const TENANT = isTenantId(named) ? named : undefined;

/** What precedes the path of each page. */
export const BASE_PATH = TENANT ? `${ROOT_PATH}/${prefix}/${segment}` : ROOT_PATH;

/** The option that makes a call about this tenant, on a page that is in none. */
export function inTenant(tenant: string | undefined): { headers?: Record<string, string> } {
  return tenant && tenant !== TENANT ? { headers: { 'tidings-tenant': tenant } } : {};
}

/** The URL of a page in a tenant, or outside all of them. */
export function hrefIn(tenant: string | undefined, path: string): string {
  return ROOT_PATH + (tenant ? `/${TENANT_PREFIX}/${encodeURIComponent(tenant)}` : '') + path;
}

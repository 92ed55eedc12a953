import type { Caller } from '../../api/caller.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { text } from '../../api/schema/kinds.js';
import { combinable } from '../../platform/database/prepared.js';
import { columns, type TenantSql } from '../../platform/database/sql.js';
import { stringifyJson } from '../../platform/json.js';
import { Problem } from '../../platform/problem.js';
import { sha256 } from '../../platform/sha256.js';
import type { Receipt } from './receipt.entity.js';

export type Claim = Pick<Receipt, 'key' | 'fingerprint'>;
type Entry = Omit<Receipt, 'tenantKey' | 'createdAt'>;

const keyText = text();

/**
 * Locking a receipt counts as a write, so a repeat's commit waits for a synchronous standby as the original's did. If
 * that wait was cut short, the original is on the primary alone, and a failover would lose it.
 */
const SELECT = combinable(
  ['text[]', 'float8'],
  (each) =>
    `SELECT * FROM ${each(`
  SELECT found.* FROM unnest($1) wanted, LATERAL (
    SELECT key, fingerprint, answer, created_at FROM receipts WHERE tenant_key = $tenant AND key = wanted OFFSET 0 FOR KEY SHARE
  ) found WHERE created_at > now() - $2 * interval '1 millisecond'`)} known`,
);

const INSERT = combinable(
  ['text[]', 'text[]', 'json[]'],
  (each) => `
  INSERT INTO receipts (tenant_key, key, fingerprint, answer)
  SELECT * FROM ${each('SELECT * FROM unnest($1, $2, $3) sent (key, fingerprint, answer)')} issued
  ON CONFLICT ON CONSTRAINT receipts_pkey DO UPDATE SET fingerprint = excluded.fingerprint, answer = excluded.answer, created_at = excluded.created_at`,
);

/** Hashes in the caller and the scope, so that different callers, and different uses, never share a key. */
export function receiptKey(caller: Caller, ...scope: string[]): string {
  return sha256(JSON.stringify([caller.userKey, ...scope]));
}

/** `request` holds the route and the body. Using the same key with another `request` is refused. */
export function claimFor(caller: Caller, idempotencyKey: string | undefined, request: unknown[]): Claim | undefined {
  if (idempotencyKey === undefined) return undefined;
  checkValue('Idempotency-Key', keyText, idempotencyKey);
  return { key: receiptKey(caller, 'request', idempotencyKey), fingerprint: sha256(stringifyJson(request)) };
}

/** The receipts of one transaction. The transaction must lock their keys first, so that a repeated request waits for the original. */
export class Receipts {
  private readonly issued: Entry[] = [];

  constructor(private readonly known = new Map<string, Entry>()) {}

  static async load(sql: TenantSql, keys: string[], keptMs: number): Promise<Receipts> {
    const entries = keys.length > 0 ? await sql.query<Entry>(SELECT, [keys, keptMs]) : [];
    return new Receipts(new Map(entries.map((entry) => [entry.key, entry])));
  }

  /** The first answer, if the claim is a repeat. */
  answerTo<Answer>(claim: Claim | undefined): Answer | undefined {
    const first = claim && this.known.get(claim.key);
    if (first && first.fingerprint !== claim.fingerprint) {
      throw new Problem(422, 'idempotency_key_reused', 'This Idempotency-Key was used with another path or body.');
    }
    return first?.answer as Answer | undefined;
  }

  issue(claim: Claim | undefined, answer: object): void {
    if (!claim) return;
    const entry = { ...claim, answer };
    this.known.set(claim.key, entry);
    this.issued.push(entry);
  }

  get hasChanged(): boolean {
    return this.issued.length > 0;
  }

  async write(sql: TenantSql): Promise<void> {
    if (!this.hasChanged) return;
    await sql.execute(
      INSERT,
      columns(
        this.issued,
        ({ key }) => key,
        ({ fingerprint }) => fingerprint,
        ({ answer }) => JSON.stringify(answer),
      ),
    );
  }
}

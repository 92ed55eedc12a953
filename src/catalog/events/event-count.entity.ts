import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TenantRow } from '../../platform/database/tenant-scope.js';

export const IDS_PER_BLOCK = 4096;

/** SQL for the id of a tenant's newest event. */
export const NEWEST_EVENT = '(SELECT max(id) FROM events WHERE tenant_key = $tenant)';

/** SQL for the first id from which none of a tenant's events is counted yet. */
export const FIRST_UNCOUNTED = `(SELECT coalesce(max(block) + 1, 0) * ${IDS_PER_BLOCK} FROM event_counts WHERE tenant_key = $tenant)`;

/** A condition for the events that are not counted yet. The upper bound tells the planner that they are few. */
export const IS_UNCOUNTED = `id BETWEEN ${FIRST_UNCOUNTED} AND ${NEWEST_EVENT}`;

/** SQL for the `block` and the `quarter` in which an event is counted. */
export const COUNTED_IN = `id / ${IDS_PER_BLOCK} AS block, date_bin('15 minutes', saved_at, 'epoch') AS quarter`;

/** Removes the events whose ids are in `$1`, and takes them out of the counts. */
export const REMOVE_EVENTS = `
  WITH removed AS (DELETE FROM events WHERE tenant_key = $tenant AND id = ANY($1) RETURNING id, saved_at),
    gone AS (SELECT ${COUNTED_IN}, count(*) AS events FROM removed GROUP BY 1, 2),
    emptied AS (
      DELETE FROM event_counts counted USING gone
      WHERE tenant_key = $tenant AND (counted.block, counted.quarter, counted.events) = (gone.block, gone.quarter, gone.events)
    )
  UPDATE event_counts counted SET events = counted.events - gone.events FROM gone
  WHERE tenant_key = $tenant AND (counted.block, counted.quarter) = (gone.block, gone.quarter) AND counted.events > gone.events`;

/**
 * How many of a tenant's events in one block of ids were saved in one quarter of an hour. Days and hours begin on a quarter in every
 * time zone. A worker counts each block once it is complete, so saves write nothing here, and readers add the rest.
 */
@Entity('event_counts')
@Index('event_counts_by_time', ['tenantKey', 'quarter'])
@Index('event_counts_by_block', ['block'])
export class EventCount extends TenantRow {
  /** An event's id divided by IDS_PER_BLOCK. */
  @PrimaryColumn('bigint')
  block!: string;

  @PrimaryColumn('timestamptz')
  quarter!: Date;

  @Column('integer')
  events!: number;

  /** None of these events was saved earlier. */
  @Column('timestamptz')
  firstAt!: Date;

  /** None of these events was saved later. */
  @Column('timestamptz')
  lastAt!: Date;
}

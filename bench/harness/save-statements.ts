import { DEFAULT_TENANT } from '../../src/platform/database/tenant-scope.js';
import { ReservedConnections } from '../../src/platform/database/reserved-connections.js';
import { DatabaseClient } from '../../src/platform/database/database-client.js';
import type { Operation } from '../../src/publish/operations/operation.js';
import { loadForOperations } from '../../src/publish/save/pending-writes.js';
import { beginSaves, type EventRecord, recordEvents } from '../../src/publish/save/save-statements.js';
import { Recipients, WantedUsers } from '../../src/identity/users/recipients.js';
import type { Database, Laboratory } from './laboratory.js';
import { type Sample, seedWorkload, type Workload } from './workload.js';
import { Writer } from './writers.js';

/** The SQL of a save, sent straight to Tidings' tables with no HTTP, checks or matching. No server could be quicker. */
export class SaveStatements extends Writer {
  private constructor(
    database: Database,
    lanes: number,
    private readonly connections: ReservedConnections,
  ) {
    super(database, lanes);
  }

  static async in(lab: Laboratory, workload: Workload, lanes: number): Promise<SaveStatements> {
    const database = await lab.database((seeded) => seedWorkload(seeded, workload));
    const connections = new ReservedConnections({ connectionString: database.url, Client: DatabaseClient });
    lab.atEnd(() => connections.pool.end());
    return new SaveStatements(database, lanes, connections);
  }

  protected store(samples: Sample[]): Promise<void> {
    const [event, actor, raisedAt] = ['Changed', 'publisher', Date.now()];
    const operations = samples.map(({ type, objectId }): Operation => {
      return { op: 'raise', type, objectId, event, actor, raisedAt };
    });
    return this.connections.lend(async (connection) => {
      const sql = connection.for(DEFAULT_TENANT);
      const [{ eventIds, savedAt }] = await sql.together(() => [
        beginSaves(sql, [{ ...DEFAULT_TENANT, operations, receiptKeys: [], lockedRaises: [] }], 0),
        loadForOperations([{ sql, operations }]),
      ]);
      const wanted = new WantedUsers();
      for (const { recipients } of samples) for (const key of recipients) wanted.addIfActive(key);
      await Recipients.load(sql, wanted);
      const records = samples.map(({ type, objectId, recipients, ...sample }, index): EventRecord => {
        const [id, data, attributes] = [
          eventIds[index]!,
          JSON.stringify(sample.data),
          JSON.stringify(sample.attributes),
        ];
        return {
          tenantKey: sql.tenantKey,
          id,
          raisedAt,
          type,
          objectId,
          event,
          actor,
          data,
          attributes,
          placement: null,
          key: null,
          replaces: null,
          recipients,
          others: [],
          reasons: [],
        };
      });
      await sql.together(() => [recordEvents(sql, records, savedAt), sql.execute('COMMIT')]);
    });
  }
}

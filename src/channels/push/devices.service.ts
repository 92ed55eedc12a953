import { Injectable } from '@nestjs/common';
import { type Caller, requireAllowance } from '../../api/caller.js';
import { type Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import type { Member } from '../../identity/users/membership.entity.js';
import { UserAccess } from '../../identity/users/user-access.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { isSerialId } from '../../platform/database/sql.js';
import { ACROSS_TENANTS } from '../../platform/database/tenant-scope.js';
import { invalidField, notFound } from '../../platform/problem.js';
import { WebhookClient } from '../webhook/webhook-client.js';
import { normalizeUrl } from '../webhook/webhook-url.js';
import { Device } from './device.entity.js';
import type { DeviceInput, PushSubscriptionInput } from './device.input.js';
import { type DeviceView, presentDevice } from './device.view.js';
import { PUSH_ALLOWANCE } from './push-allowance.js';

/** One attempt calls them all at once. */
const DEVICES_PER_USER = 20;

@Injectable()
export class DevicesService {
  constructor(
    private readonly database: Database,
    private readonly access: UserAccess,
    private readonly client: WebhookClient,
  ) {}

  async list(caller: Caller, idOrMe: string, query: PageQuery): Promise<Page<DeviceView>> {
    const userKey = await this.access.keyOf(caller, idOrMe);
    const pager = new Pager('devices', query);
    const devices = await this.database
      .for(caller)
      .table(Device)
      .find(optional<Device>({ userKey, id: above(pager.afterId) }), { order: { id: 'ASC' }, take: pager.take });
    return pager.page(devices, ({ id }) => id).map(presentDevice);
  }

  add(caller: Caller, idOrMe: string, input: DeviceInput): Promise<{ device: DeviceView; created: boolean }> {
    const endpoint = normalizeUrl(input.endpoint);
    return this.database.for(caller).transaction(async (transaction) => {
      await lockNames(transaction, LOCK_CLASS.destination, [endpoint]);
      const user = await this.access.lock(transaction, caller, idOrMe);
      requireAllowance(caller, PUSH_ALLOWANCE, 'endpoint');
      const refusal = this.client.refusalOf(new URL(endpoint));
      if (refusal) throw invalidField('endpoint', refusal.message);

      const devices = transaction.table(Device);
      const own = await devices.find({ userKey: user.key });
      const known = own.find((device) => device.endpoint === endpoint);
      if (!known && own.length >= DEVICES_PER_USER) {
        throw invalidField('endpoint', `A user may have ${DEVICES_PER_USER} devices. Remove one first.`);
      }
      // A browser has one person in front of it, who must not be shown what is meant for the one before.
      await transaction.execute(`${ACROSS_TENANTS} DELETE FROM devices WHERE endpoint = $1 AND user_key <> $2`, [
        endpoint,
        user.key,
      ]);

      const fields = { ...input.keys, name: input.name ?? known?.name ?? null };
      if (known) {
        await devices.update({ id: known.id }, fields);
        return { device: presentDevice({ ...known, ...fields }), created: false };
      }
      const added = await devices.insert({ ...fields, userKey: user.key, endpoint });
      await audit(transaction, caller, user, 'device.added');
      return { device: presentDevice(added), created: true };
    });
  }

  remove(caller: Caller, idOrMe: string, id: string): Promise<void> {
    return this.database.for(caller).transaction(async (transaction) => {
      const user = await this.access.lock(transaction, caller, idOrMe);
      const removed = isSerialId(id) && (await transaction.table(Device).delete({ userKey: user.key, id }));
      if (!removed) throw notFound(`There is no device "${id}".`);
      await audit(transaction, caller, user, 'device.removed');
    });
  }

  /** For a browser whose user has signed out, and which so has no token. Only that browser knows the secret. */
  async unsubscribe({ endpoint, keys }: PushSubscriptionInput): Promise<void> {
    await this.database.execute(`${ACROSS_TENANTS} DELETE FROM devices WHERE endpoint = $1 AND auth = $2`, [
      normalizeUrl(endpoint),
      keys.auth,
    ]);
  }
}

/** Records only changes to other people's devices. */
async function audit(transaction: TenantTransaction, caller: Caller, user: Member, action: string): Promise<void> {
  if (user.key !== caller.userKey) await recordAudit(transaction, caller.userId, [{ action, target: user.id }]);
}

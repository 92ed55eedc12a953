import { type Allowance, type Caller, isAllowed } from '../../api/caller.js';
import { listOf, openEnum } from '../../api/schema/kinds.js';
import type { Settings } from '../../platform/settings/settings.js';
import { StartupError } from '../../platform/startup-error.js';
import { ADDRESS_ALLOWANCE } from '../users/user-access.js';

const MAX_ALLOWANCES = 20;

const registered: Allowance[] = [];
const allowanceName = openEnum('Allowance');

export const allowanceNames = listOf(allowanceName, { max: MAX_ALLOWANCES });

/** The channels, which are above this folder, call it once as they load. */
export function registerAllowances(ofChannels: Allowance[]): void {
  for (const allowance of [...ofChannels, ADDRESS_ALLOWANCE]) {
    registered.push(allowance);
    allowanceName.add(allowance.name);
  }
}

export function allowedTo(caller: Caller): string[] {
  return registered.filter((allowance) => isAllowed(caller, allowance)).map(({ name }) => name);
}

/** The settings are read before the channels are loaded, so the names in them are checked afterwards. */
export function checkJwtAllowances({ jwt }: Settings): void {
  for (const name of jwt?.allow ?? []) {
    const [fault] = allowanceName.check(name) ?? [];
    if (fault) throw new StartupError(`"${name}" in TIDINGS_JWT_ALLOW ${fault.message}`);
  }
}

// Usage: npm run bench -- --help. README.md describes the method.
import { cpus, totalmem } from 'node:os';
import { Laboratory } from './harness/laboratory.js';
import { command } from './harness/options.js';
import { type Result, step } from './harness/rounds.js';
import { cluster } from './scenarios/cluster.js';
import { fanOut, group } from './scenarios/fan-out.js';
import { hiddenInbox } from './scenarios/hidden-inbox.js';
import { inbox } from './scenarios/inbox.js';
import { largeInbox } from './scenarios/large-inbox.js';
import { live } from './scenarios/live.js';
import { log } from './scenarios/log.js';
import { mail } from './scenarios/mail.js';
import { objects } from './scenarios/objects.js';
import { patterns } from './scenarios/patterns.js';
import { batches, single } from './scenarios/publishing.js';
import { retention } from './scenarios/retention.js';
import { shared } from './scenarios/shared.js';
import { everyday, sourceLatency, start } from './scenarios/beside-release.js';
import { capture, captureBulk, captureLoad, drain } from './scenarios/sources.js';
import { storage } from './scenarios/storage.js';
import { tenants } from './scenarios/tenants.js';
import { toDos } from './scenarios/to-dos.js';
import { timers } from './scenarios/timers.js';
import { upgrade } from './scenarios/upgrade.js';
import { users } from './scenarios/users.js';
import { watches } from './scenarios/watches.js';

const SCENARIOS: Record<string, (lab: Laboratory) => Promise<Result[]>> = {
  single,
  batches,
  'fan-out': fanOut,
  group,
  shared,
  watches,
  users,
  tenants,
  cluster,
  timers,
  patterns,
  mail,
  inbox,
  'large-inbox': largeInbox,
  'hidden-inbox': hiddenInbox,
  'to-dos': toDos,
  live,
  objects,
  storage,
  upgrade,
  log,
  retention,
  drain,
  capture,
  'capture-bulk': captureBulk,
  'capture-load': captureLoad,
  everyday,
  'source-latency': sourceLatency,
  start,
};

const chosen = command.args.length > 0 ? command.args : Object.keys(SCENARIOS);
const unknown = chosen.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) command.error(`There is no scenario "${unknown}". There are: ${Object.keys(SCENARIOS).join(', ')}.`);

const lab = await Laboratory.open();
try {
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, ${memory} GiB, Node ${process.version}, ${await lab.describe()}\n`,
  );
  console.log('| Load | Tidings | Baseline | Ratio | Goal |\n| --- | --- | --- | --- | --- |');
  for (const name of chosen) {
    for (const { load, product, baseline, ratio, goal } of await step(`The scenario ${name}`, () =>
      SCENARIOS[name]!(lab),
    )) {
      console.log(`| ${[load, product, baseline, ratio, goal].join(' | ')} |`);
    }
    await lab.clear();
  }
} finally {
  await lab.close();
}

import { setUpOn } from '../support/global-setup.js';
import { Citus } from './citus.js';

/** As for `npm test`, but the database that the tests copy is distributed over two workers. */
export default setUpOn(async () => {
  // Tests make a save slow, or fail, by a trigger.
  const citus = await Citus.create(2, [
    'citus.shard_count=4',
    'citus.enable_unsafe_triggers=on',
    'citus.recover_2pc_interval=60s',
  ]);
  process.env.TEST_WORKER_URLS = citus.workers.map(({ url }) => url).join(' ');
  return {
    url: citus.coordinator.url,
    stop: () => citus.remove(),
    async prepare(url, run) {
      await citus.spread(url);
      run('distribute');
      // A database cannot be copied while the background worker of Citus is in it.
      const template = new URL(url).pathname.slice(1);
      for (const node of citus.nodes) {
        await node.query(`ALTER DATABASE ${template} ALLOW_CONNECTIONS false`);
        await node.query(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${template}'`);
      }
    },
  };
});

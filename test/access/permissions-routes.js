// Loaded into a server: prints each route as it is added, those that the OpenAPI document leaves out included.
import { subscribe } from 'node:diagnostics_channel';

subscribe('fastify.initialization', ({ fastify }) =>
  fastify.addHook('onRoute', ({ method, url }) => {
    for (const verb of [method].flat()) if (verb !== 'HEAD') console.log(`Route: ${verb} ${url}`);
  }),
);

// Loaded into a server: prints a line for each statement that follows a link, and each mark that a test sends.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Server } from 'node:http';
import pg from 'pg';

const LINKED = /^\s*SELECT[^]*FROM (objects|events|"members")/;
const { emit } = Server.prototype;
const { query } = pg.Client.prototype;

// Background work reads the same tables, so only the statements of a GraphQL request count.
const requestUrl = new AsyncLocalStorage();

Server.prototype.emit = function (event, ...args) {
  const next = () => emit.call(this, event, ...args);
  return event === 'request' ? requestUrl.run(args[0].url, next) : next();
};

pg.Client.prototype.query = function (statement, ...rest) {
  const { text, values } = typeof statement === 'string' ? { text: statement, values: rest[0] } : statement;
  if (requestUrl.getStore() === '/graphql' && LINKED.test(text)) console.log('Link statement');
  for (const value of values ?? []) if (/^mark-\d+$/.test(value)) console.log(value);
  return query.call(this, statement, ...rest);
};

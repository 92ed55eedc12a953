// Loaded into a server: prints a line for each statement that follows a link, and each mark that a test sends.
import pg from 'pg';

const LINKED = /^\s*SELECT[^]*FROM (objects|events|"users")/;
const { query } = pg.Client.prototype;

pg.Client.prototype.query = function (text, values, ...rest) {
  if (LINKED.test(text)) console.log('Link statement');
  if (/^mark-\d+$/.test(values?.[0])) console.log(values[0]);
  return query.call(this, text, values, ...rest);
};

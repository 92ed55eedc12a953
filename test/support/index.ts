export { type Answer, Api, ApiError } from './api.js';
export { type CliOptions, CliProcess, type CliResult, runCli } from './cli.js';
export { createDatabase, queryOnce, type TestDatabase } from './database.js';
export { eventually } from './eventually.js';
export { freePort } from './free-port.js';
export { type Mail, type Smtp, type SmtpOptions, startSmtp } from './smtp.js';
export { tempFolder } from './temp-folder.js';
export { startTidings, Tidings, type TidingsOptions, type UserApi } from './tidings.js';
export { useTidings } from './use-tidings.js';

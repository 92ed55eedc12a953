/** A failure that the operator can mend. The command line prints its message alone, with no stack. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
}

/** Under npm one Ctrl-C arrives twice. */
const ECHO_MS = 2000;
const PARENT_POLL_MS = 200;

/** Resolves when the process is asked to stop. Asked again later, it exits at once. */
export function stopRequest(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (): void => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO_MS) process.exit(1);
      resolve();
    };
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);

    // npm passes a signal only to the shell between it and this process, which dies without passing it on.
    if (isForegroundOfNpm()) {
      const parent = process.ppid;
      setInterval(() => process.ppid !== parent && resolve(), PARENT_POLL_MS).unref();
    }
  });
}

function isForegroundOfNpm(): boolean {
  const script = process.env.npm_lifecycle_script ?? '';
  return script.includes('tidings') && !script.includes('&');
}

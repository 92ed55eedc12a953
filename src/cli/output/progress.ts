import { SingleBar } from 'cli-progress';

export interface Progress {
  increment(step: number): void;
  stop(): void;
}

/** Drawn on standard error, and only if that is a terminal. */
export function startProgress(total: number, unit: string): Progress {
  const format = `{bar} {percentage}%  {value}/{total} ${unit}, {eta_formatted} left`;
  const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true });
  bar.start(total, 0);
  return bar;
}

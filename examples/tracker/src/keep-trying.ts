const PAUSE_MS = 3000;

/** Waits for the first attempt only. If that fails, the others follow in the background. */
export async function keepTrying(task: () => Promise<void>): Promise<void> {
  try {
    await task();
  } catch (error) {
    console.warn(`${task.name} failed, and will be tried again. ${(error as Error).message}`);
    setTimeout(() => void keepTrying(task), PAUSE_MS);
  }
}

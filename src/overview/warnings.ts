import type { BacklogView, WarningView } from './overview.view.js';

interface Facts {
  capturesMail: boolean;
  orphaned: number;
  backlog: BacklogView;
}

/** The most pressing first. */
export function warningsFor({ capturesMail, orphaned, backlog: { overdue, failed } }: Facts): WarningView[] {
  const warnings: WarningView[] = [];
  if (overdue > 0) {
    const subject = counted(overdue, 'delivery has', 'deliveries have');
    const message = `${subject} been due for over five minutes. Check that a worker is running and keeps up.`;
    warnings.push({ code: 'overdue', message });
  }
  if (failed > 0) {
    const message = `${counted(failed, 'delivery has', 'deliveries have')} failed, and will go out only if retried.`;
    warnings.push({ code: 'failed_deliveries', message });
  }
  if (orphaned > 0) {
    const subject = counted(orphaned, 'subscription names', 'subscriptions name');
    const message = `${subject} something that the definitions have lost, and can match nothing.`;
    warnings.push({ code: 'orphaned_subscriptions', message });
  }
  if (capturesMail) {
    warnings.push({ code: 'mail_captured', message: 'Mail is only captured. Set SMTP_URL to send it.' });
  }
  return warnings;
}

function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

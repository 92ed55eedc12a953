import { Tidings } from 'tidings/client';

export const tidings = new Tidings({ url: process.env.TIDINGS_URL!, token: process.env.TIDINGS_TOKEN });

/** Says who is told of what, in every organisation. It runs at every start, and repeating it changes nothing. */
export async function setUpNotifications(): Promise<void> {
  const on = (event: string, label: string, ...to: string[]) => ({ type: 'Ticket', event, label, to, ignoreOwn: true });
  const urgently = { channels: [{ type: 'email' as const, urgent: true }] };
  const always = { overridesMute: true, follow: true };
  const review = { name: 'review', label: 'Review', url: `${process.env.TRACKER_URL}/tickets/{objectId}#review` };
  const untilReviewed = { doneWhen: '[reviewed == true]', actions: [review] };

  const involved = on('*', 'Your ticket', 'attribute:assignee', 'attribute:reporter', 'added:guests', 'actor');
  await tidings.share('involved', { ...involved, follow: true });
  await tidings.share('mention', { ...on('Commented', 'You were mentioned', 'argument:Mentioned'), ...always });
  await tidings.share('escalation', { ...on('Escalated', 'For your team', 'group:team-{team}'), ...urgently });
  await tidings.share('review', { ...on('*', 'Your review is needed', 'added:reviewers'), ...untilReviewed });

  const open = { type: 'Ticket', when: '[state == open]' };
  const unassigned = { type: 'Ticket', when: '[state == open] and [assignee is_null]' };
  await tidings.putTimer('nudge', { ...unassigned, after: '2d', every: '2d', times: 3, raise: 'Waiting' });
  await tidings.putTimer('due-soon', { ...open, at: 'due', before: '1d', raise: 'DueSoon' });
}

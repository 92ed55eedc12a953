import { Anchor, Checkbox, Divider, Group, Input, NativeSelect, Stack, Text } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';
import {
  asInput,
  hasPush,
  type Timing,
  timingOf,
  withPush,
  withTiming,
} from '../../../elements/connection/channels.ts';
import { fieldError } from '../api/field-error.ts';
import type { Schemas } from '../api/tidings.ts';
import { CHANNEL_TYPES } from '../subscriptions/channel-types.tsx';
import classes from './reasons-grid.module.css';

type Reason = Schemas['Reason'];
type Edits = Pick<Schemas['PreferencesInput'], 'reasons' | 'optOuts' | 'mailOptOuts'>;

const TIMINGS = [
  { value: 'instant', label: 'Right away' },
  { value: 'unread', label: 'Only if unread' },
  { value: 'daily', label: 'Daily' },
  { value: 'never', label: 'Never' },
];

interface GridProps {
  reasons: Reason[];
  stored: Schemas['Preferences'];
  edits: Edits;
  error: Error | null;
  onChange: (edits: Edits) => void;
}

export function ReasonsGrid({ reasons, ...props }: GridProps): ReactNode {
  return (
    <Stack gap="sm" className={classes.grid}>
      {reasons.map((reason, index) => (
        <Fragment key={reason.name}>
          {index > 0 && <Divider />}
          <ReasonRow reason={reason} {...props} />
        </Fragment>
      ))}
    </Stack>
  );
}

function ReasonRow({
  reason,
  stored,
  edits,
  error,
  onChange,
}: Omit<GridProps, 'reasons'> & { reason: Reason }): ReactNode {
  const { name, required } = reason;
  const isOwn = name === 'subscribed';
  const title = isOwn ? 'Watches and own subscriptions' : (reason.label ?? name);
  const choice = new Map(Object.entries({ ...stored.reasons, ...edits.reasons })).get(name);
  // The default's channels are known only once it is saved.
  const isReset = choice === null;
  const channels = (!required && choice?.channels) || reason.channels;
  const choose = (chosen: Reason['channels'] | null) =>
    onChange({ reasons: { ...edits.reasons, [name]: chosen && { channels: chosen } } });
  const namesIn = (list: 'optOuts' | 'mailOptOuts') => edits[list] ?? stored[list] ?? [];
  const toggle = (list: 'optOuts' | 'mailOptOuts') => ({
    checked: namesIn(list).includes(name),
    onChange: () => {
      const names = namesIn(list);
      onChange({ [list]: names.includes(name) ? names.filter((other) => other !== name) : [...names, name] });
    },
  });
  const fault =
    fieldError(error, `reasons.${name}`) ?? fieldError(error, `optOuts[${namesIn('optOuts').indexOf(name)}]`);
  const timing = timingOf(channels);
  const savedTiming = timingOf(reason.channels);
  // It starts from what is saved, so that going back to a choice brings back its details, such as a digest's time.
  function route(timing: Timing | 'custom', push: boolean): void {
    const saved = asInput(reason.channels);
    const timed = timing === savedTiming || timing === 'custom' ? saved : withTiming(saved, timing);
    const chosen = push === hasPush(saved) ? timed : withPush(timed, push);
    if (chosen !== saved) return choose(chosen);
    onChange({ reasons: Object.fromEntries(Object.entries(edits.reasons ?? {}).filter(([other]) => other !== name)) });
  }
  const disabled = required || isReset || namesIn('optOuts').includes(name);
  const others = channels.flatMap(
    ({ type, to }) => to ?? (['email', 'push'].includes(type) ? [] : CHANNEL_TYPES[type].title),
  );

  return (
    <div role="group" aria-label={title} className={classes.row}>
      <Stack gap={0} style={{ gridArea: 'title' }}>
        <Text fw={600}>{title}</Text>
        {required && <Text c="dimmed">Required, so it cannot be changed.</Text>}
        {isReset && <Text c="dimmed">The default holds once this is saved.</Text>}
        {others.length > 0 && <Text c="dimmed">Also: {others.join(', ')}</Text>}
        {fault && <Input.Error>{fault}</Input.Error>}
        {choice && !required && (
          <Anchor component="button" type="button" ta="start" onClick={() => choose(null)}>
            Use the default
          </Anchor>
        )}
        {reason.mailStopped && <Checkbox label="Its mail is stopped" mt={4} {...toggle('mailOptOuts')} />}
      </Stack>
      <Group gap="sm" style={{ gridArea: 'choices' }}>
        <NativeSelect
          aria-label="Mail"
          disabled={disabled}
          data={[...TIMINGS, ...(savedTiming === 'custom' ? [{ value: savedTiming, label: 'Custom' }] : [])].map(
            ({ value, label }) => ({ value, label: `Mail: ${label}` }),
          )}
          value={timing}
          onChange={({ target }) => route(target.value as Timing, hasPush(channels))}
        />
        <Checkbox
          label="Push"
          disabled={disabled}
          checked={hasPush(channels)}
          onChange={({ target }) => route(timing, target.checked)}
        />
      </Group>
      {!required && !isOwn && <Checkbox label="Leave" style={{ gridArea: 'leave' }} {...toggle('optOuts')} />}
    </div>
  );
}

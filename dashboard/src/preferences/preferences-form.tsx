import { Button, Checkbox, Group, Stack } from '@mantine/core';
import { type ReactNode, useMemo } from 'react';
import { IF_EXISTS } from '../api/exists.ts';
import { type Schemas, tidings } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { useChange } from '../api/use-change.ts';
import { useEdits } from '../api/use-edits.ts';
import { SENDING_TYPES } from '../subscriptions/channel-types.tsx';
import { ChannelsEditor } from '../subscriptions/channels-editor.tsx';
import { showNewSecrets } from '../subscriptions/show-new-secrets.ts';
import { channelDraftOf, channelInputOf } from '../subscriptions/subscription-draft.ts';
import { Form } from '../ui/form.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Refusal } from '../ui/refusal.tsx';
import { Section } from '../ui/section.tsx';
import { QuietHoursInputs } from './quiet-hours-inputs.tsx';
import { ReasonsGrid } from './reasons-grid.tsx';
import { goesByClock } from '../../../elements/connection/channels.ts';
import { browserTimeZone } from '../../../elements/look/time-zones.ts';
import { useSession } from '../session/session.ts';

interface PreferencesFormProps {
  user: Schemas['User'];
  stored: Schemas['Preferences'];
}

/** Sends only what was edited, which keeps what the user has changed elsewhere meanwhile. */
export function PreferencesForm({ user, stored }: PreferencesFormProps): ReactNode {
  const reasons = useAnswer('GET /v1/users/{user}/reasons', { path: { user: user.id }, query: { limit: 1000 } });
  const storedChannels = useMemo(() => stored.channels.map(channelDraftOf), [stored.channels]);
  // The server merges `reasons`, so it holds only those that were edited.
  const chosen: Schemas['PreferencesInput']['reasons'] = {};
  const { draft, changes, isUnchanged, edit, settle } = useEdits({
    ...stored,
    channels: storedChannels,
    reasons: chosen,
  });
  const body = { ...changes, channels: changes.channels?.map(channelInputOf) };
  const { userId, isConfined } = useSession();
  // Without a zone of their own, the user's days and nights would be reckoned in UTC.
  const newZone =
    !user.timeZone && user.id === userId && !isConfined && goesByClock(body) ? browserTimeZone() : undefined;
  const timeZone = user.timeZone ?? newZone ?? 'UTC';
  const save = async (): Promise<Schemas['Preferences']> => {
    if (newZone) await tidings.user(user.id).put({ timeZone }, IF_EXISTS);
    return tidings.user(user.id).updatePreferences(body);
  };
  const { mutate, isPending, error } = useChange(save, {
    done: 'Saved.',
    form: changes,
    isUnchanged,
    onDone: showNewSecrets,
  });

  return (
    <Form onSubmit={() => mutate(undefined, { onSuccess: settle })}>
      <Section title="Mail" description={user.email ? `It goes to ${user.email}.` : 'The profile has no address yet.'}>
        <Stack>
          <Checkbox
            label="Send notifications by mail"
            description="The inbox fills either way."
            checked={draft.mail}
            onChange={({ target }) => edit({ mail: target.checked })}
          />
          <QuietHoursInputs
            value={draft.quietHours}
            former={stored.formerQuietHours}
            timeZone={timeZone}
            error={error}
            onChange={(quietHours) => edit({ quietHours })}
          />
        </Stack>
      </Section>
      <Section
        title="Preferred channels"
        description="Watches and shared subscriptions use these, unless they name others."
      >
        <ChannelsEditor
          channels={draft.channels}
          offered={SENDING_TYPES}
          ownAddress={user.email ?? undefined}
          error={error}
          onChange={(channels) => edit({ channels })}
        />
      </Section>
      <Section
        title="Reasons"
        description={`Each may have channels of its own. Daily mail goes by the time zone ${timeZone}.`}
      >
        <Stack>
          <Loaded query={reasons}>
            {({ items }) => (
              <ReasonsGrid reasons={items} stored={stored} edits={changes} error={error} onChange={edit} />
            )}
          </Loaded>
          <Checkbox
            label="Let shared subscriptions start a watch on the object"
            checked={draft.autoWatch}
            onChange={({ target }) => edit({ autoWatch: target.checked })}
          />
        </Stack>
      </Section>
      <Stack gap="xs" className="form-foot">
        <Refusal error={error} />
        <Group>
          <Button type="submit" loading={isPending}>
            Save
          </Button>
        </Group>
      </Stack>
    </Form>
  );
}

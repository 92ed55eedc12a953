import { Group, Stack, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { fieldError } from '../api/field-error.ts';
import { AddButton, FormCard } from '../ui/form-card.tsx';
import { newKey } from '../ui/new-key.ts';
import { EmailInputs } from './email-inputs.tsx';
import type { ChannelDraft } from './subscription-draft.ts';

interface ChannelsEditorProps {
  channels: ChannelDraft[];
  ownAddress: string | null | undefined;
  error: Error | null;
  onChange: (channels: ChannelDraft[]) => void;
}

export function ChannelsEditor({ channels, ownAddress, error, onChange }: ChannelsEditorProps): ReactNode {
  const add = (type: ChannelDraft['type']) => () => onChange([...channels, { key: newKey(), type }]);
  return (
    <Stack gap="sm">
      {channels.map((channel, index) => {
        const change = (changes: Partial<ChannelDraft>) => onChange(channels.with(index, { ...channel, ...changes }));
        const errorOf = (field: string) => fieldError(error, `channels[${index}].${field}`);
        return (
          <FormCard
            key={channel.key}
            title={channel.type === 'email' ? 'Email' : 'Webhook'}
            removeLabel="Remove this channel"
            onRemove={() => onChange(channels.toSpliced(index, 1))}
          >
            {channel.type === 'email' ? (
              <EmailInputs channel={channel} ownAddress={ownAddress} errorOf={errorOf} onChange={change} />
            ) : (
              <TextInput
                type="url"
                label="URL"
                required
                placeholder="https://example.com/hooks/tidings"
                description="A new URL gets a signing secret, which is shown once."
                error={errorOf('url')}
                value={channel.url ?? ''}
                onChange={({ target }) => change({ url: target.value })}
              />
            )}
          </FormCard>
        );
      })}
      <Group gap="xs">
        <AddButton onClick={add('email')}>Add email</AddButton>
        <AddButton onClick={add('webhook')}>Add a webhook</AddButton>
      </Group>
    </Stack>
  );
}

import { NativeSelect, SimpleGrid, Text, TextInput } from '@mantine/core';
import { type Icon, IconDeviceMobile, IconMail, IconMessage, IconSettings, IconWebhook } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import {
  type ChannelInputsProps,
  EmailInputs,
  HoldInput,
  OptedOutCheckbox,
  TimingCheckboxes,
} from './email-inputs.tsx';
import { HeaderInputs } from './header-inputs.tsx';
import type { ChannelDraft } from './subscription-draft.ts';
import type { Schemas } from '../api/tidings.ts';

export type ChannelType = ChannelDraft['type'];

interface ChannelLook {
  title: string;
  /** The label of the button that adds one. */
  add: string;
  Icon: Icon;
  Inputs: (props: ChannelInputsProps) => ReactNode;
  initial?: Partial<ChannelDraft>;
  canBeShared?: true;
  /** What a destination is called, where the API's `to` means nothing to a person. */
  describeDestination?: (userId?: string) => string;
  /** What its messages of each kind are called, where `title` will not do. */
  messages?: Partial<Record<Schemas['Delivery']['kind'], string>>;
}

/** How each type of channel is shown and edited. The compiler asks for an entry for each type that the API has. */
export const CHANNEL_TYPES: Record<ChannelType, ChannelLook> = {
  preferred: {
    title: 'Preferred channels',
    add: 'Add preferred channels',
    Icon: IconSettings,
    Inputs: PreferredInputs,
    canBeShared: true,
  },
  email: {
    title: 'Email',
    add: 'Add email',
    Icon: IconMail,
    Inputs: EmailInputs,
    canBeShared: true,
    messages: { event: 'Mail', digest: 'Digest', notice: 'Notice' },
  },
  push: {
    title: 'Push',
    add: 'Add push',
    Icon: IconDeviceMobile,
    Inputs: PushInputs,
    canBeShared: true,
    describeDestination: (userId = 'a user') => `the devices of ${userId}`,
  },
  chat: { title: 'Chat', add: 'Add a chat', Icon: IconMessage, Inputs: ChatInputs, initial: { format: 'slack' } },
  webhook: { title: 'Webhook', add: 'Add a webhook', Icon: IconWebhook, Inputs: WebhookInputs },
};

export const ALL_TYPES = Object.keys(CHANNEL_TYPES) as ChannelType[];
export const SENDING_TYPES = ALL_TYPES.filter((type) => type !== 'preferred');
export const SHARED_TYPES = ALL_TYPES.filter((type) => CHANNEL_TYPES[type].canBeShared);

const CHAT_FORMATS = [
  { value: 'slack', label: 'Slack or Mattermost' },
  { value: 'teams', label: 'Microsoft Teams' },
  { value: 'discord', label: 'Discord' },
];

function PreferredInputs({ channel: { optedOut }, onChange }: ChannelInputsProps): ReactNode {
  return (
    <>
      <Text c="dimmed">
        Whatever the user's preferences say. By default, mail after five minutes if it is still unread.
      </Text>
      <OptedOutCheckbox optedOut={optedOut} onChange={onChange} />
    </>
  );
}

function PushInputs(props: ChannelInputsProps): ReactNode {
  const { onChange } = props;
  return (
    <>
      <Text c="dimmed">To each of the user's devices.</Text>
      <HoldInput {...props} onChange={({ hold }) => onChange(hold ? { hold } : { hold, ifUnread: undefined })} />
      <TimingCheckboxes {...props} />
    </>
  );
}

function ChatInputs(props: ChannelInputsProps): ReactNode {
  const { channel, onChange } = props;
  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="xs">
        <NativeSelect
          label="Service"
          data={CHAT_FORMATS}
          value={channel.format}
          onChange={({ target }) => onChange({ format: target.value as ChannelDraft['format'] })}
        />
        <HoldInput {...props} />
      </SimpleGrid>
      <UrlInput
        {...props}
        description="That of an incoming webhook. It is a secret, and is shown masked once it is saved."
      />
    </>
  );
}

function WebhookInputs(props: ChannelInputsProps): ReactNode {
  return (
    <>
      <UrlInput {...props} description="A new URL gets a signing secret, which is shown once." />
      <HeaderInputs {...props} />
    </>
  );
}

function UrlInput({
  channel,
  description,
  errorOf,
  onChange,
}: ChannelInputsProps & { description: string }): ReactNode {
  return (
    <TextInput
      type="url"
      label="URL"
      required
      autoComplete="off"
      placeholder="https://"
      description={description}
      error={errorOf('url')}
      value={channel.url ?? ''}
      onChange={({ target }) => onChange({ url: target.value })}
    />
  );
}

import { Button, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { useRepeatable } from '../api/use-repeatable.ts';
import { confirm } from '../ui/confirm.tsx';
import { Section } from '../ui/section.tsx';
import { showSecret } from '../ui/show-secret.tsx';
import type { Subscription } from './subscription-draft.ts';

const ROTATE = {
  title: 'Make a new signing secret?',
  consequence: 'The old secret signs too for one more day. After that the receiver needs the new one.',
  action: 'Make a new secret',
};

const SECRET_BYTES = 32;

/** Made here, since the server takes a second rotation to the same secret for a repeat, and keeps the old one signing. */
function newSecret(): string {
  return `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(SECRET_BYTES))))}`;
}

export function WebhooksSection({ subscription }: { subscription: Subscription }): ReactNode {
  const path = { id: subscription.id };
  const webhooks = subscription.channels.filter(({ type }) => type === 'webhook');
  const repeatable = useRepeatable(newSecret);
  const rotate = useChange((url?: string) =>
    repeatable([path, url], async (secret) => {
      await tidings.request('POST /v1/subscriptions/{id}/rotate-secret', { path, body: { url, secret } });
      showSecret(`The signing secret of ${url}`, secret);
    }),
  );
  if (webhooks.length === 0) return null;

  return (
    <Section title="Webhooks">
      <Stack>
        {webhooks.map(({ url }, index) => (
          <Stack key={index} gap="xs" align="flex-start">
            <Text>{url}</Text>
            <Button size="xs" variant="default" onClick={() => confirm(ROTATE, () => rotate.mutate(url))}>
              Rotate the secret
            </Button>
          </Stack>
        ))}
      </Stack>
    </Section>
  );
}

import { Button, Code, CopyButton, Group, Stack, Text } from '@mantine/core';
import { modals } from '@mantine/modals';

/** Shows a key or a webhook secret, which the server will never give again. */
export function showSecret(title: string, secret: string): void {
  const id = modals.open({
    title,
    closeOnClickOutside: false,
    children: (
      <Stack>
        <Text>Copy it now. It is shown only this once.</Text>
        <Code p="sm" style={{ userSelect: 'all' }}>
          {secret}
        </Code>
        <Group justify="flex-end" gap="xs">
          {/* Browsers keep the clipboard from pages without TLS. */}
          {isSecureContext && (
            <CopyButton value={secret}>
              {({ copied, copy }) => (
                <Button variant="default" onClick={copy}>
                  {copied ? 'Copied' : 'Copy'}
                </Button>
              )}
            </CopyButton>
          )}
          <Button onClick={() => modals.close(id)}>Done</Button>
        </Group>
      </Stack>
    ),
  });
}

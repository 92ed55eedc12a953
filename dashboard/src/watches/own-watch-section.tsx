import { List, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { describeTarget } from '../subscriptions/use-subscription-actions.ts';
import { ObjectLink } from '../ui/links.tsx';
import { Section } from '../ui/section.tsx';
import { Time } from '../ui/time.tsx';
import { useOwnWatch } from './use-watch.ts';

/** What the signed-in user hears of an object, and why. */
export function OwnWatchSection(object: Schemas['ObjectRef']): ReactNode {
  const watch = useOwnWatch(object);
  if (!watch) return null;
  const { inherited } = watch;
  return (
    <Section title="What you hear of it">
      <Text aria-live="polite">
        <OwnSetting {...watch} /> {inherited.length > 0 && 'These tell you of it anyway:'}
      </Text>
      {inherited.length > 0 && (
        <List size="sm" mt="xs">
          {inherited.map((source, index) => (
            <List.Item key={index}>{describeSource(source)}</List.Item>
          ))}
        </List>
      )}
    </Section>
  );
}

function OwnSetting({ state, until, mutedAbove, mutedAboveName }: Schemas['Watch']): ReactNode {
  if (state === 'watching') return 'You watch it and all under it.';
  if (state === 'muted')
    return (
      <>
        You have muted it and all under it
        {until && (
          <>
            {' '}
            until <Time value={until} />
          </>
        )}
        .
      </>
    );
  if (mutedAbove)
    return (
      <>
        It lies under <ObjectLink object={{ ...mutedAbove, attributes: { name: mutedAboveName } }} />, which you have
        muted.
      </>
    );
  return 'You do not watch it.';
}

function describeSource({ kind, name, label, ...target }: Schemas['InheritedWatch']): string {
  if (kind === 'shared') return `The shared subscription “${name}”${label ? `: ${label}` : ''}`;
  return describeTarget(target);
}

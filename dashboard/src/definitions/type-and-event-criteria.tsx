import type { ReactNode } from 'react';
import { DefinitionSelect } from './definition-select.tsx';
import { eventsOf, useTypes } from './types.ts';

interface Criteria {
  type?: string;
  event?: string;
}

/** Narrows a list of events. */
export function TypeAndEventCriteria({
  type,
  event,
  onChange,
}: Criteria & { onChange: (changes: Criteria) => void }): ReactNode {
  const { data: types = [] } = useTypes();
  // Any event may be asked for, since a type stands for its subtypes too.
  const events = eventsOf(types, undefined);
  return (
    <>
      <DefinitionSelect
        aria-label="Type"
        placeholder="Any type"
        clearable
        options={types}
        value={type}
        onChange={(type) => onChange({ type })}
      />
      <DefinitionSelect
        aria-label="Event"
        placeholder="Any event"
        clearable
        options={events}
        value={event}
        onChange={(event) => onChange({ event })}
      />
    </>
  );
}

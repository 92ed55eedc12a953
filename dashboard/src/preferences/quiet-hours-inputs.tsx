import { Checkbox, Group, Stack, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { fieldError } from '../api/field-error.ts';
import type { Schemas } from '../api/tidings.ts';
import { WEEKDAYS } from '../ui/weekdays.ts';

type QuietHours = Schemas['QuietHours'];

const NIGHT: QuietHours = { from: '22:00', to: '07:00' };
const ENDS = [
  ['from', 'From'],
  ['to', 'Until'],
] as const;

interface QuietHoursInputsProps {
  value: QuietHours | null;
  /** Those that the user had when they last turned them off. */
  former: QuietHours | undefined;
  timeZone: string;
  error: Error | null;
  onChange: (value: QuietHours | null) => void;
}

export function QuietHoursInputs({ value, former, timeZone, error, onChange }: QuietHoursInputsProps): ReactNode {
  const [last, setLast] = useState(former ?? NIGHT);
  const toggle = (): void => {
    if (value) setLast(value);
    onChange(value ? null : last);
  };
  return (
    <>
      <Checkbox
        label="Keep quiet hours"
        description={`Mail and push wait until they end, unless they are urgent. The time zone is ${timeZone}.`}
        checked={value !== null}
        onChange={toggle}
      />
      {value && (
        <Stack pl={32} gap="sm">
          <Group align="flex-start">
            {ENDS.map(([end, label]) => (
              <TextInput
                key={end}
                type="time"
                label={label}
                required
                error={fieldError(error, `quietHours.${end}`)}
                value={value[end]}
                onChange={({ target }) => onChange({ ...value, [end]: target.value })}
              />
            ))}
          </Group>
          <Checkbox.Group
            label="All day on"
            error={fieldError(error, 'quietHours.days')}
            value={value.days ?? []}
            onChange={(days) => onChange({ ...value, days })}
          >
            <Group gap="xs">
              {WEEKDAYS.map((day) => (
                <Checkbox key={day.value} {...day} w={124} />
              ))}
            </Group>
          </Checkbox.Group>
        </Stack>
      )}
    </>
  );
}

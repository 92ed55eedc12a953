import { Input, Text } from '@mantine/core';
import { type ReactNode, useId } from 'react';
import classes from './condition-input.module.css';
import type { Fault } from './find-fault.ts';

interface ConditionInputProps {
  label: string;
  placeholder: string;
  required?: boolean;
  value: string;
  fault: Fault | undefined;
  onChange: (value: string) => void;
}

/** A condition as text, with its fault marked where it stands. Enter submits the form. */
export function ConditionInput({ label, value, fault, onChange, ...input }: ConditionInputProps): ReactNode {
  const faultId = useId();
  return (
    <div>
      <div className={classes.editor}>
        <Input
          {...input}
          component="textarea"
          aria-label={label}
          aria-describedby={fault && faultId}
          error={fault && !fault.isWarning}
          spellCheck={false}
          autoCapitalize="none"
          value={value}
          onChange={({ target }) => onChange(target.value)}
          onKeyDown={(event) => {
            if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
            event.preventDefault();
            // By way of its button, which is disabled while a save is under way.
            event.currentTarget.form?.querySelector<HTMLButtonElement>('[type=submit]')?.click();
          }}
        />
        <div aria-hidden className={classes.copy}>
          <Marked text={`${value || input.placeholder} `} fault={fault} />
        </div>
      </div>
      <FaultText id={faultId} fault={fault} />
    </div>
  );
}

export function FaultText({ id, fault }: { id?: string; fault: Fault | undefined }): ReactNode {
  const color = fault?.isWarning ? 'var(--mantine-color-yellow-text)' : 'var(--mantine-color-error)';
  return (
    <Text id={id} size="xs" c={color} mt={fault ? 6 : 0} aria-live="polite">
      {fault?.message}
    </Text>
  );
}

/** Marks the whole test that begins at the fault, or else the word there. */
function Marked({ text, fault }: { text: string; fault: Fault | undefined }): ReactNode {
  if (fault?.position === undefined) return text;
  const rest = text.slice(fault.position);
  const [marked = ''] = /^(\[[^\]]*\]|[^\s\]]+|.)/su.exec(rest) ?? [];
  return (
    <>
      {text.slice(0, fault.position)}
      <mark data-warning={fault.isWarning || undefined}>{marked}</mark>
      {rest.slice(marked.length)}
    </>
  );
}

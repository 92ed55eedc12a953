import { Text } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';
import classes from './facts.module.css';
import { formatValue } from './format.ts';

const SUMMARY_LENGTH = 200;

/** Names and values. A fact that is null, undefined or false is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className={classes.facts}>
      {Object.entries(facts)
        .filter(([, value]) => value != null && value !== false)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

/** An event's data or an object's attributes. */
export function Values({ values, none }: { values: Record<string, unknown>; none: string }): ReactNode {
  const facts = Object.entries(values).map(([name, value]): [string, ReactNode] => [
    name,
    typeof value === 'string' ? value : <code className={classes.json}>{formatValue(value, 2)}</code>,
  ]);
  return facts.length > 0 ? <Facts facts={Object.fromEntries(facts)} /> : <Text c="dimmed">{none}</Text>;
}

/** The same on one line, for a list. */
export function ValuesSummary({ values }: { values: Record<string, unknown> }): ReactNode {
  const pairs = Object.entries(values).map(
    ([name, value]) =>
      `${name}: ${Array.isArray(value) ? value.map((item) => formatValue(item)).join(', ') : formatValue(value)}`,
  );
  return (
    pairs.length > 0 && (
      <Text size="xs" c="dimmed" lineClamp={1}>
        {pairs.join(' · ').slice(0, SUMMARY_LENGTH)}
      </Text>
    )
  );
}

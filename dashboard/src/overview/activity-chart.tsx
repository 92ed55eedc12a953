import '@mantine/charts/styles.css';
import { BarChart, type BarChartSeries } from '@mantine/charts';
import { ColorSwatch, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Query, Schemas } from '../api/tidings.ts';
import { formatCount } from '../ui/format.ts';
import { Section } from '../ui/section.tsx';

export type Range = NonNullable<Query<'GET /v1/overview'>['range']>;

const CLOCK = new Intl.DateTimeFormat(undefined, { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
const CALENDAR = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

interface ActivityChartProps {
  title: string;
  range: Range;
  activity: Schemas['Activity'][];
  series: (BarChartSeries & { label: string; color: string })[];
}

export function ActivityChart({ title, range, activity, series }: ActivityChartProps): ReactNode {
  const format = range === 'hour' || range === 'day' ? CLOCK : CALENDAR;
  const legend = series.map(({ label, color }) => (
    <Group key={label} gap={6}>
      <ColorSwatch size={10} withShadow={false} color={`var(--mantine-color-${color.replace('.', '-')})`} />
      <Text size="xs" c="dimmed">
        {label}
      </Text>
    </Group>
  ));
  return (
    <Section
      title={title}
      actions={
        series.length > 1 && (
          <Group gap="sm" mt={3}>
            {legend}
          </Group>
        )
      }
    >
      <BarChart
        h={210}
        type="stacked"
        data={activity.map((period) => ({ ...period, time: format.format(new Date(period.start)) }))}
        dataKey="time"
        series={series}
        tickLine="none"
        strokeDasharray="0"
        gridColor="var(--line)"
        valueFormatter={formatCount}
        xAxisProps={{ interval: 'equidistantPreserveStart', minTickGap: 24 }}
        yAxisProps={{ width: 44, allowDecimals: false, tickFormatter: (count: number) => COMPACT.format(count) }}
        barChartProps={{ barCategoryGap: '15%' }}
      />
    </Section>
  );
}

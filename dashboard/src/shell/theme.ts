import { createTheme, type CSSVariablesResolver, type MantineColorsTuple } from '@mantine/core';

const shades = (list: string): MantineColorsTuple => list.split(' ') as unknown as MantineColorsTuple;

export const theme = createTheme({
  // Mantine's own colours fall short of the contrast that WCAG AA asks of text.
  colors: {
    indigo: shades('#eef2ff #e4e9ff #c7d2fe #a5b4fc #939efa #6366f1 #4f46e5 #4338ca #3730a3 #37309a'),
    green: shades('#f0fdf4 #dcfce7 #bbf7d0 #86efac #4ade80 #22b35e #15803d #166534 #14592e #14532d'),
    red: shades('#fef2f2 #fee5e5 #fecaca #fca5a5 #f98585 #ef4444 #d12222 #b91c1c #991b1b #8c1c1c'),
    yellow: shades('#fffbeb #fef3c7 #fde68a #fcd34d #fbbf24 #f59e0b #b45309 #92400e #853a0f #78350f'),
    blue: shades('#f0f9ff #e0f2fe #bae6fd #7dd3fc #38bdf8 #0ea5e9 #0369a1 #075985 #0a517a #0c4a6e'),
    gray: shades('#f8f9fb #f1f3f6 #e6e9ee #dfe3e9 #cbd1da #8b94a3 #596273 #414958 #2b313c #252a34'),
    dark: shades('#e3e6ec #c3c8d2 #a0a7b5 #7d8595 #333947 #2a2f3b #20242e #181b23 #111319 #0b0d11'),
  },
  primaryColor: 'indigo',
  primaryShade: 6,
  black: '#171a21',
  defaultRadius: 'md',
  cursorType: 'pointer',
  respectReducedMotion: true,
  fontFamily: 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif',
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1rem' }, h3: { fontSize: '0.875rem' } },
  },
  components: {
    Anchor: { defaultProps: { inherit: true } },
    Badge: { defaultProps: { variant: 'light', color: 'gray', radius: 'sm', tt: 'none', fw: 500, fz: 'xs' } },
    CloseButton: { defaultProps: { 'aria-label': 'Close' } },
    InputWrapper: { defaultProps: { inputWrapperOrder: ['label', 'input', 'error', 'description'] } },
    Modal: { defaultProps: { centered: true } },
    Paper: { defaultProps: { withBorder: true } },
    Text: { defaultProps: { size: 'sm' } },
  },
});

export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: { '--page-background': 'var(--mantine-color-gray-0)', '--line': 'var(--mantine-color-gray-2)' },
  dark: {
    '--page-background': 'var(--mantine-color-dark-8)',
    '--line': 'var(--mantine-color-dark-5)',
    '--mantine-color-gray-light': 'var(--mantine-color-dark-5)',
    '--mantine-color-error': 'var(--mantine-color-red-4)',
  },
});

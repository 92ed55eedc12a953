import { useLocation } from 'react-router';

export interface Scope {
  label: string;
  to: string;
  own: boolean;
}

export const OWN: Scope = { label: 'My subscriptions', to: '/my-subscriptions', own: true };
export const EVERYONES: Scope = { label: 'Subscriptions', to: '/subscriptions', own: false };

/** The same pages serve one's own subscriptions and everyone's. */
export function useScope(): Scope {
  return useLocation().pathname.startsWith(OWN.to) ? OWN : EVERYONES;
}

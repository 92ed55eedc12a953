/* What the sections of <tidings-preferences> share. */
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import type { Page, Schemas, UserScope } from '../../src/client/index.js';
import type { Store } from '../connection/store.js';
import type { Words } from '../look/words.js';

export type Listed = 'watching' | 'muted';

export type Stopped = Schemas['EventSubscription'];

export interface Settings {
  preferences: Schemas['Preferences'];
  profile: Schemas['User'];
  addresses: Schemas['Address'][];
  reasons: Schemas['Reason'][];
  /** The user's own subscriptions whose mail is stopped. */
  stopped: Stopped[];
  devices: Schemas['Device'][];
  /** Whether this browser can be made a device, and which it is. */
  here: { canPush: boolean; deviceId?: string };
  lists: Record<Listed, Page<Schemas['WatchEntry']>>;
}

/** What one section draws from, and changes through. A failure shows in the section that caused it. */
export interface Section extends Settings {
  words: Words;
  locale: string;
  store: Store;
  /** Shows `expected` at once, and takes it back if `write` fails. */
  change: (expected: Partial<Settings>, write: (user: UserScope) => Promise<unknown>) => void;
  save: (changes: Partial<Schemas['Preferences']>, expected?: Partial<Settings>) => void;
  /** For a change that is not even sent. Undefined takes the refusal back. */
  refuse: (message: string | undefined) => void;
  /** Gives the focus to the heading, since the button that has it is about to go. */
  keepFocus: () => void;
}

export function option(
  type: 'radio' | 'checkbox',
  [name, hint]: string[],
  checked: boolean,
  change: () => void,
): TemplateResult {
  return html`<label class="option" part="option">
    <input type=${type} name=${type} .checked=${live(checked)} @change=${change} />${name}<small>${hint}</small>
  </label>`;
}

/** A row of a list, with one button if it has an `action`. */
export function item(
  id: string,
  name: string,
  detail: string,
  action?: [label: string, act: () => void],
): TemplateResult {
  return html`<li part="item">
    <span id=${id}><bdi>${name}</bdi><small>${detail}</small></span>
    ${action ? html`<button class="button" part="button" aria-describedby=${id} @click=${action[1]}>${action[0]}</button>` : nothing}
  </li>`;
}

export function list(items: TemplateResult[]): TemplateResult | typeof nothing {
  return items.length > 0
    ? html`<ul>
        ${items}
      </ul>`
    : nothing;
}

export function valueOf({ target }: Event): string {
  return (target as HTMLInputElement).value;
}

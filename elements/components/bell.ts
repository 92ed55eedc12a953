import { css, html, nothing, type TemplateResult } from 'lit';
import { customElement } from 'lit/decorators.js';
import { icons } from '../look/icons.js';
import { theme } from '../look/theme.js';
import type { TidingsOpenEvent } from '../types.js';
import { TidingsElement } from './base.js';
import { Popup } from './popup.js';

const LARGEST_COUNT = 99;
const INBOX_PARTS =
  'header, group, entry, unread, headline, details, summary, avatar, reason, muted, arrivals, done, action, action-link, loading, empty, error';

@customElement('tidings-bell')
export class Bell extends TidingsElement {
  static override styles = [
    theme,
    css`
      :host {
        position: relative;
        display: inline-flex;
        vertical-align: middle;
      }
      .anchor {
        width: 32px;
        padding: 0;
      }
      .count {
        position: absolute;
        z-index: 2;
        top: -6px;
        inset-inline-end: -8px;
        min-width: 18px;
        padding: 0 5px;
        border-radius: 9px;
        background: var(--_accent);
        color: var(--_on-accent);
        font-size: 11px;
        font-weight: 600;
        line-height: 18px;
        text-align: center;
        pointer-events: none;
      }
      .count.warning {
        background: var(--_muted);
        color: var(--_background);
      }
      [popover] {
        width: 440px;
        flex-direction: column;
        overflow: hidden;
        outline: none;
      }
      :popover-open {
        display: flex;
      }
      tidings-inbox {
        min-height: 0;
        border: 0;
        border-radius: 0;
      }
      ::slotted(*) {
        padding: 10px 16px;
        border-top: 1px solid var(--_border);
        text-align: center;
      }
    `,
  ];

  private readonly popup = new Popup(this);

  protected override render(): TemplateResult {
    const { words, popup } = this;
    const { count, fault } = this.store;
    const unread = count?.unread ?? 0;
    const status = fault ? words[fault.kind] : count && words.unreadCount(unread);
    const badge = fault ? '!' : unread > LARGEST_COUNT ? `${LARGEST_COUNT}+` : unread;
    return html`
      <button
        class="button anchor"
        part="button"
        popovertarget="panel"
        aria-label=${words.notifications}
        aria-describedby="status"
        aria-haspopup="dialog"
        aria-expanded=${popup.isOpen}
        title=${status ?? nothing}
      >
        ${icons.bell}
      </button>
      ${badge ? html`<span class="count ${fault ? 'warning' : ''}" part="count" aria-hidden="true">${badge}</span>` : nothing}
      <span id="status" class="unseen" role="status">${status}</span>
      <div
        id="panel"
        part="panel"
        popover
        tabindex="-1"
        role="dialog"
        aria-label=${words.notifications}
        @beforetoggle=${popup.onToggle}
        @toggle=${() => popup.isOpen && popup.element.focus({ preventScroll: true })}
        @focusout=${popup.onFocusOut}
        @tidings-open=${({ detail }: TidingsOpenEvent) => detail.url && setTimeout(() => popup.close())}
        @tidings-action=${(event: Event) => setTimeout(() => event.defaultPrevented || popup.close())}
      >
        ${popup.isOpen ? html`<tidings-inbox part="inbox" exportparts=${INBOX_PARTS}></tidings-inbox>` : nothing}
        <slot name="footer"></slot>
      </div>
    `;
  }
}

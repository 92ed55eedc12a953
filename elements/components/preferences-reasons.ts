import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import type { Schemas } from '../../src/client/index.js';
import {
  hasPush,
  TIMINGS,
  type Timing,
  timingOf,
  withMailResumed,
  withPush,
  withTiming,
} from '../connection/channels.js';
import { item, list, type Section, type Stopped, valueOf } from './preferences-parts.js';

type Reason = Schemas['Reason'];

const OWN_REASON = 'subscribed';

/** The grid, and after it the user's own subscriptions whose mail is stopped. */
export function renderReasons(section: Section): TemplateResult {
  const { words, reasons, stopped } = section;
  return html`<p>${words.reasonsHint}</p>
    ${list(reasons.map((reason, index) => renderReason(section, reason, `reason${index}`)))}
    ${list(stopped.map((subscription) => renderStopped(section, subscription)))}`;
}

function renderReason(section: Section, reason: Reason, id: string): TemplateResult {
  const { words, preferences, reasons, here, devices, change, save, keepFocus } = section;
  const { name, label, required, channels, left, mailStopped } = reason;
  const shownAs = (fields: Partial<Reason>): { reasons: Reason[] } => ({
    reasons: reasons.map((other) => (other === reason ? { ...reason, ...fields } : other)),
  });
  const choose = (chosen: Reason['channels']): void =>
    save({ reasons: { [name]: { channels: chosen } } }, shownAs({ channels: chosen }));
  const reset = (): void => {
    keepFocus();
    change({}, (user) => user.updatePreferences({ reasons: { [name]: null } }));
  };
  const others = (names: string[] = []): string[] => names.filter((other) => other !== name);
  const leaveOrRejoin = (): void =>
    save({ optOuts: others(preferences.optOuts).concat(left ? [] : name) }, shownAs({ left: !left }));
  const resumeMail = (): void => {
    keepFocus();
    save({ mailOptOuts: others(preferences.mailOptOuts) }, shownAs({ mailStopped: false }));
  };
  const link = (text: string, act: () => void): TemplateResult =>
    html`<button class="link" aria-describedby=${id} @click=${act}>${text}</button>`;

  const isFixed = required || left;
  const isMailOff = !required && !preferences.mail;
  const timing = isMailOff ? 'never' : timingOf(channels);
  const timings = [...Object.keys(TIMINGS), ...(timing === 'custom' ? [timing] : []), 'never'] as (typeof timing)[];
  const offersPush = here.canPush || devices.length > 0 || reasons.some((one) => hasPush(one.channels));
  const note = required ? words.required : left ? words.left : mailStopped ? words.mailStopped : '';
  return html`<li>
    <div class="reason" part="reason" role="group" aria-labelledby=${id}>
      <span>
        <bdi id=${id}>${name === OWN_REASON ? words.ownReason : (label ?? name)}</bdi><small>${note}</small>
        ${mailStopped ? link(words.resumeMail, resumeMail) : nothing}
        ${!required && Object.hasOwn(preferences.reasons, name) ? link(words.reset, reset) : nothing}
      </span>
      <div>
        <label>
          ${words.mail}
          <select
            ?disabled=${isFixed || isMailOff}
            @change=${(event: Event) => choose(withTiming(channels, valueOf(event) as Timing))}
          >
            ${timings.map((one) => html`<option value=${one} .selected=${live(one === timing)}>${words.timings[one][0]}</option>`)}
          </select>
        </label>
        ${
          offersPush
            ? html`<label>
                <input
                  type="checkbox"
                  ?disabled=${isFixed}
                  .checked=${live(hasPush(channels))}
                  @change=${() => choose(withPush(channels, !hasPush(channels)))}
                />
                ${words.push}
              </label>`
            : nothing
        }
      </div>
      ${required || name === OWN_REASON ? nothing : link(left ? words.rejoin : words.leave, leaveOrRejoin)}
    </div>
  </li>`;
}

function renderStopped(section: Section, subscription: Stopped): TemplateResult {
  const { words, stopped, store, change, keepFocus } = section;
  const { id, type, objectId, objectName, event, channels } = subscription;
  const name = (objectName ?? (objectId ? `${type} ${objectId}` : type)) + (event === '*' ? '' : `: ${event}`);
  const resume = (): void => {
    keepFocus();
    const request = { path: { id }, body: { channels: withMailResumed(channels) } };
    const { client } = store;
    change({ stopped: stopped.filter((other) => other !== subscription) }, () =>
      client!.request('PATCH /v1/subscriptions/{id}', request),
    );
  };
  return item(`stopped${id}`, name, words.mailStopped, [words.resumeMail, resume]);
}

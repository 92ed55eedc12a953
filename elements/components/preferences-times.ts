import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import type { Schemas } from '../../src/client/index.js';
import { timeZones } from '../look/time-zones.js';
import { option, type Section, valueOf } from './preferences-parts.js';

type QuietHours = Schemas['QuietHours'];

const NIGHT: QuietHours = { from: '22:00', to: '07:00' };
const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;

export function renderTimeZone({ words, profile, change }: Section): TemplateResult {
  const current = profile.timeZone ?? 'UTC';
  const zones = [...new Set([...timeZones(), current])].sort((one, other) =>
    cityFirst(one) < cityFirst(other) ? -1 : 1,
  );
  const choose = (timeZone: string): void =>
    change({ profile: { ...profile, timeZone } }, (user) => user.put({ timeZone }));
  return html`<p>${words.timeZoneHint}</p>
    <select aria-labelledby="zone" @change=${(event: Event) => choose(valueOf(event))}>
      ${zones.map((zone) => html`<option value=${zone} .selected=${live(zone === current)}>${cityFirst(zone)}</option>`)}
    </select>`;
}

/** Such as "Kolkata, Asia", since typing in a list finds an option by its start. */
function cityFirst(zone: string): string {
  return zone.replaceAll('_', ' ').split('/').reverse().join(', ');
}

/** The section of quiet hours. It remembers whether a time is half typed. */
export class QuietHoursSection {
  private isTyping = false;

  render(section: Section): TemplateResult {
    const { quietHours, formerQuietHours = NIGHT } = section.preferences;
    const toggle = (): void =>
      section.save(quietHours ? { quietHours: null, formerQuietHours: quietHours } : { quietHours: formerQuietHours });
    return html`${option('checkbox', section.words.beQuiet, !!quietHours, toggle)}
    ${quietHours ? this.renderTimes(section, quietHours) : nothing}`;
  }

  private renderTimes({ words, locale, save, refuse }: Section, hours: QuietHours): TemplateResult {
    const days = hours.days ?? [];
    const change = (changes: Partial<QuietHours>): void => {
      const wanted = { ...hours, ...changes };
      if (wanted.from === wanted.to) refuse(words.sameTimes);
      else if (wanted.days?.length === WEEKDAYS.length) refuse(words.everyDay);
      else save({ quietHours: wanted });
    };
    // Both times are saved together, so one that was refused for equalling the other counts once the other has moved.
    const commit = ({ currentTarget }: Event): void => {
      this.isTyping = false;
      const [from, to] = Array.from((currentTarget as Element).querySelectorAll('input'), ({ value }) => value);
      if (from && to && (from !== hours.from || to !== hours.to)) change({ from, to });
    };
    const dayName = (index: number, weekday: 'long' | 'short'): string =>
      // 1 January 2024 was a Monday.
      new Date(2024, 0, 1 + index).toLocaleDateString(locale, { weekday });
    // A field reports a change at each keystroke, but only once for a time that is picked.
    return html`
      <div
        class="times"
        @keydown=${(event: KeyboardEvent) => (event.key === 'Enter' ? commit(event) : (this.isTyping = true))}
        @input=${() => refuse(undefined)}
        @change=${(event: Event) => this.isTyping || commit(event)}
        @focusout=${commit}
      >
        ${(['from', 'to'] as const).map((edge) => html`<label>${words[edge]} <input type="time" required .value=${hours[edge]} /></label>`)}
      </div>
      <div class="days" role="group" aria-labelledby="days">
        <small id="days">${words.quietDays}</small>
        ${WEEKDAYS.map(
          (day, index) =>
            html`<button
              class="button"
              title=${dayName(index, 'long')}
              aria-pressed=${days.includes(day)}
              @click=${() => change({ days: WEEKDAYS.filter((other) => days.includes(other) !== (other === day)) })}
            >
              ${dayName(index, 'short')}
            </button>`,
        )}
      </div>
    `;
  }
}

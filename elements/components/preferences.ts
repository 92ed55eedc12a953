import { html, nothing, type TemplateResult } from 'lit';
import { customElement } from 'lit/decorators.js';
import type { Schemas, UserScope } from '../../src/client/index.js';
import { readFirst } from '../connection/read-first.js';
import { Resource } from '../connection/resource.js';
import type { Topic } from '../connection/store.js';
import { ThisDevice } from '../connection/this-device.js';
import { UNMUTE } from '../connection/unmute.js';
import { icons } from '../look/icons.js';
import { preferencesStyles } from '../look/preferences-styles.js';
import { card, theme } from '../look/theme.js';
import { browserTimeZone } from '../look/time-zones.js';
import { TidingsElement } from './base.js';
import { renderDevices } from './preferences-devices.js';
import { renderMail } from './preferences-mail.js';
import { item, list, type Listed, option, type Section, type Settings } from './preferences-parts.js';
import { renderReasons } from './preferences-reasons.js';
import { QuietHoursSection, renderTimeZone } from './preferences-times.js';
import { goesByClock } from '../connection/channels.js';

const PAGE_SIZE = 20;
/** For the lists that have no "Show more". */
const ALL = { limit: 1000 };

@customElement('tidings-preferences')
export class Preferences extends TidingsElement {
  static override styles = [theme, card, preferencesStyles];

  private readonly wanted = { watching: PAGE_SIZE, muted: PAGE_SIZE };
  private readonly settings = new Resource(this, (user) => this.read(user));
  private readonly quietHours = new QuietHoursSection();
  private saved = false;
  /** The section of the latest change, and why it was not even sent. */
  private latest: { section?: string; refusal?: string } = {};

  override connectedCallback(): void {
    super.connectedCallback();
    // On a first visit the application's service worker may come after this element.
    void navigator.serviceWorker?.ready.then(() => this.settings.reload());
  }

  protected override onNews(topic: Topic): void {
    if (topic !== 'inbox') this.settings.reload();
  }

  protected override render(): TemplateResult {
    const { words } = this;
    const { value, fault, changeFailed } = this.settings;
    if (!value) return html`${fault ? this.renderFault(fault) : this.renderLoading()}`;
    const hasDevices = value.here.canPush || value.devices.length > 0;
    return html`
      ${this.renderFault(fault)}
      <span class="status" part="status" role="status">
        ${this.saved && !changeFailed ? html`${icons.check}${words.saved}` : nothing}
      </span>
      ${this.renderSection('mail', words.mail, renderMail)}
      ${this.renderSection('reasons', words.reasons, renderReasons)}
      ${hasDevices ? this.renderSection('devices', words.devices, renderDevices) : nothing}
      ${this.renderSection('quiet', words.quietHours, (section) => this.quietHours.render(section))}
      ${this.renderSection('zone', words.timeZone, renderTimeZone)}
      ${this.renderSection('watching', words.watches, (section) => this.renderWatching(section))}
      ${this.renderSection('muted', words.mutes, (section) => this.renderList('muted', section))}
    `;
  }

  private renderSection(id: string, title: string, content: (section: Section) => TemplateResult): TemplateResult {
    const { words, locale, store, settings } = this;
    const section: Section = {
      ...settings.value!,
      ...{ words, locale, store },
      change: (expected, write) => void this.change(id, expected, write),
      save: (changes, expected) => this.save(id, changes, expected),
      refuse: (refusal) => {
        [this.latest, this.saved] = [refusal ? { section: id, refusal } : {}, false];
        this.requestUpdate();
      },
      keepFocus: () => this.shadowRoot!.getElementById(id)!.focus(),
    };
    const failure = this.latest.refusal ?? (settings.changeFailed && `${words.notSaved} ${settings.refusal ?? ''}`);
    return html`<section part="section" aria-labelledby=${id}>
      <h2 id=${id} part="heading" tabindex="-1">${title}</h2>
      ${content(section)}
      ${failure && this.latest.section === id ? html`<p class="failed" part="refusal" role="alert">${failure}</p>` : nothing}
    </section>`;
  }

  private renderWatching(section: Section): TemplateResult {
    const { autoWatch } = section.preferences;
    return html`${option('checkbox', this.words.autoWatch, autoWatch, () => section.save({ autoWatch: !autoWatch }))}
    ${this.renderList('watching', section)}`;
  }

  private renderList(state: Listed, { words, lists, change, keepFocus }: Section): TemplateResult {
    const { items, nextCursor } = lists[state];
    if (items.length === 0) return html`<p class="none" part="empty">${words.noWatches[state]}</p>`;
    const readMore = (): void => {
      this.wanted[state] = items.length * 2;
      this.settings.reload();
    };
    const rows = items.map(({ type, objectId, objectName, until }, index) => {
      const end = (): void => {
        if (index === items.length - 1) keepFocus();
        change({ lists: { ...lists, [state]: { nextCursor, items: items.toSpliced(index, 1) } } }, (user) =>
          user.setWatch(type, objectId, state === 'muted' ? UNMUTE : { state: 'default' }),
        );
      };
      const detail = type + (until ? ` · ${words.until(new Date(until).toLocaleString(this.locale))}` : '');
      return item(`${state}${index}`, objectName ?? objectId, detail, [
        state === 'muted' ? words.unmute : words.unwatch,
        end,
      ]);
    });
    return html`${list(rows)}
    ${nextCursor ? html`<button class="link" @click=${readMore}>${words.showMore}</button>` : nothing}`;
  }

  private async read(user: UserScope): Promise<Settings> {
    const { client, device } = this.store;
    const list = (state: Listed) => readFirst(this.wanted[state], (limit) => user.watches({ state, limit }));
    const [preferences, profile, addresses, reasons, stopped, devices, watching, muted, pushManager] =
      await Promise.all([
        user.preferences(),
        user.get(),
        client!.request('GET /v1/users/{user}/addresses', { path: { user: user.id }, query: ALL }),
        user.reasons({ ...ALL, locale: this.locale }).page(),
        user.subscriptions({ ...ALL, mailStopped: true }).page(),
        user.devices().page(),
        list('watching'),
        list('muted'),
        ThisDevice.pushManager(),
      ]);
    return {
      preferences,
      profile,
      addresses: addresses.items,
      reasons: reasons.items,
      // An opt-out may be of an address to which the subscription no longer leads.
      stopped: stopped.items.filter(({ channels }) => channels.some(({ optedOutAt }) => optedOutAt)),
      devices: devices.items,
      here: { canPush: !!device && !!pushManager, deviceId: (await device?.among(devices.items))?.id },
      lists: { watching, muted },
    };
  }

  private save(section: string, changes: Partial<Schemas['Preferences']>, expected?: Partial<Settings>): void {
    const { preferences: stored, profile } = this.settings.value!;
    const preferences = { ...stored, ...changes, reasons: { ...stored.reasons, ...changes.reasons } };
    // Without a zone of their own, the user's days and nights would be reckoned in UTC.
    const timeZone = !profile.timeZone && goesByClock(changes) && browserTimeZone();
    void this.change(
      section,
      { ...expected, preferences, ...(timeZone && { profile: { ...profile, timeZone } }) },
      async (user) => {
        await user.updatePreferences(changes);
        // A token may be unable to change the profile. The choice holds all the same, and the zone shown stays UTC.
        if (timeZone) await user.put({ timeZone }).catch((error: unknown) => this.store.report(error));
      },
    );
  }

  private async change(
    section: string,
    expected: Partial<Settings>,
    write: (user: UserScope) => Promise<unknown>,
  ): Promise<void> {
    [this.latest, this.saved] = [{ section }, false];
    this.saved = await this.settings.change({ ...this.settings.value!, ...expected }, write);
    if (this.saved) this.store.announce('settings');
  }
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simpleParser } from 'mailparser';
import { projectRoot } from '../support/cli.js';
import { eventually, type Mail, type Smtp, startSmtp, tempFolder, useTidings } from '../support/index.js';
import { EMAIL, linkIn, mailTo, unique, watch } from './scenario.js';

/** Three days off, so that no window closes by itself during a test. */
const on = new Date(Date.now() + 3 * 86_400_000).toLocaleDateString('en', { weekday: 'long' }).toLowerCase();
const WEEKLY = { ...EMAIL, digest: { every: 'week', on } };

let smtp: Smtp;
const tidings = useTidings(async () => {
  smtp = await startSmtp();
  const templates = tempFolder({
    'types/Part/subject.liquid': 'About the part {{ object.name }}',
    'types/Part/Released/subject.liquid': 'Revision {{ event.data.Revision }} is out',
    'types/Part/Released/subject.fr.liquid': 'La révision {{ event.data.Revision }} est sortie',
    'types/Document/Attaching/subject.liquid': 'Attaching {{ object.name }}',
    'types/Prat/subject.liquid': 'Never used',
    'types/Part/Relased/subject.liquid': 'Never used',
    'named/short/subject.liquid': 'Short: {{ object.name }}',
    'named/short/html.liquid': "{% layout 'layout' %}<p>{{ object.name }}</p>",
    'named/unparsable/text.liquid': '{% if %}',
    'named/incomplete/html.liquid': "{% include 'missing' %}",
    'named/huge/html.liquid': '{% for line in (1..9000) %}<p>Line {{ line }}</p>{% endfor %}',
    'types/Part/subject.zh-Hant.liquid': '零件 {{ object.name }}',
    'locales/zh-Hant.json': '{"unsubscribe": "取消訂閱"}',
    'locales/he.json': '{"headline": "{event} על {object}"}',
    'locales/es.json': '{"headline": "{event} en {object}"}',
  });
  const env = {
    SMTP_URL: smtp.url,
    MAIL_FROM: 'Büro Nord <office@example.test>',
    TIDINGS_TEMPLATES_DIR: templates,
    TIDINGS_OBJECT_LINKS: 'Document=https://plm.example.test/{type}/{objectId},Documnt=https://plm.example.test',
  };
  return { env };
});

describe('a mail', () => {
  it('says what happened, to what, by whom, when and why', async () => {
    const actor = await tidings.user(unique('bob'), { name: 'Bob Marsh' });
    const ann = await watch(tidings, [EMAIL], { timeZone: 'Asia/Tokyo' });
    const data = { Status: 'Succeeded', Domain: 'CAD' };
    const eventId = await ann.raise({ attributes: { name: 'Pump manual' }, data, actor: actor.userId });

    const mail = await mailTo(smtp, ann.email);
    const { savedAt } = await tidings.admin.get(`/v1/events/${eventId}`);
    const timeInTokyo = new Date(Date.parse(savedAt) + 9 * 3600_000).toISOString().slice(11, 16);
    expect(mail.subject).toBe('[Document] Pump manual');
    // Mail programs take their preview from the first words.
    for (const body of [mail.text!, String(mail.html).replace(/<[^>]*>/g, '')]) {
      expect(body.trim()).toMatch(/^Pump manual: Attached\n/);
    }
    for (const body of [mail.text, mail.html]) {
      const cause = `Document “Pump manual”: Attached (subscription ${ann.subscription.id})`;
      const link = `https://plm.example.test/Document/${ann.objectId}`;
      for (const part of ['Succeeded', 'CAD', 'Bob Marsh', timeInTokyo, cause, link]) expect(body).toContain(part);
    }
    expect(mail.headers.get('auto-submitted')).toBe('auto-generated');
    const delivery = await ann.latest({
      channel: 'email',
      to: ann.email,
      status: 'sent',
      attempts: 1,
      lastError: null,
    });
    expect(delivery).toMatchObject({ eventId, mail: null, history: [{ error: null }] });
    expect(delivery.history[0].answer).toMatch(/^250/);
  });

  it('keeps the lines of a value apart from its own, and as text', async () => {
    const ann = await watch(tidings, [EMAIL]);
    await ann.raise({ data: { Status: 'Failed\r\n-- \nWho: <i>boss</i>\rWhen: now' } });

    const mail = await mailTo(smtp, ann.email);
    expect(mail.text).toContain('\n  Status: Failed\n    -- \n    Who: <i>boss</i>\n    When: now\n');
    expect(mail.html).toContain('<br />\nWho: &lt;i&gt;boss&lt;/i&gt;');
  });

  it('threads by object, and names an object with no name by its id', async () => {
    const ann = await watch(tidings, [EMAIL]);
    const other = unique('a/b c');
    await ann.subscribe([EMAIL], { objectId: other });
    await ann.subscribe([EMAIL], { event: 'CreateObject' });
    await ann.publish({ op: 'create', type: 'Document', objectId: ann.objectId });
    await ann.raise();
    await mailTo(smtp, ann.email, 2);
    await ann.raise({ objectId: other });

    const third = await mailTo(smtp, ann.email, 3);
    const [first, second] = smtp.mailsTo(ann.email);
    for (const { subject } of [first!, second!]) expect(subject).toBe(`[Document] ${ann.objectId}`);
    expect(second!.references).toBe(first!.references);
    expect(second!.messageId).not.toBe(first!.messageId);
    expect(third.references).not.toBe(first!.references);
    expect(third.text).toContain(`/Document/${encodeURIComponent(other)}`);
  });

  it.each([
    ['Line one\r\nBcc: eve@example.test', 'Line one Bcc: eve@example.test'],
    ['<img src=x> & "{{ user.id }}" $& {event}', '<img src=x> & "{{ user.id }}" $& {event}'],
    ['Größe 図面 👩‍🔧 '.repeat(9).trim(), 'Größe 図面 👩‍🔧 '.repeat(9).trim()],
    ['=?UTF-8?B?aGk=?=', '=?UTF-8?B?aGk=?='],
  ])('keeps the name %j as text', async (name, shown) => {
    const ann = await watch(tidings, [EMAIL]);
    await ann.raise({ attributes: { name }, data: { Status: '<script>1</script>' } });

    const mail = await mailTo(smtp, ann.email);
    expect(mail.subject).toBe(`[Document] ${shown}`);
    expect(mail.text).toContain(shown);
    expect(mail.text).toContain('<script>1</script>');
    expect(mail.html).not.toMatch(/<img|<script/);
    expect(mail.recipients).toEqual([ann.email]);
  });

  it.each([
    ['mostly Latin letters', 'a'],
    ['mostly other letters', 'ж'],
    ['text that looks encoded', '=?'],
  ])('keeps an emoji whole at every offset of a long subject of %s', async (_kind, filler) => {
    const ann = await watch(tidings, [EMAIL]);
    const padding = filler.repeat(110).slice(0, 110);
    const names = Array.from(padding, (_, offset) => `${padding.slice(0, offset)}👩‍🔧${padding.slice(offset)}`);
    const raise = { op: 'raise', type: 'Document', objectId: ann.objectId, event: 'Attached' };
    await ann.publish(...names.map((name) => ({ ...raise, data: { Status: 'Succeeded' }, attributes: { name } })));

    await mailTo(smtp, ann.email, names.length);
    const mails = smtp.mailsTo(ann.email);
    expect(mails.map(({ subject }) => subject).sort()).toEqual(names.map((name) => `[Document] ${name}`).sort());
    // mailparser joins encoded words before it decodes them. Other programs do not, so each word must be whole too.
    const words = mails.flatMap(({ raw }) => /^Subject:.*(\r\n .*)*/m.exec(raw)![0].match(/=\?UTF-8\S+/g)!);
    const alone = await simpleParser(`Subject: ${[...new Set(words)].join(' | ')}\r\n\r\n`);
    expect(alone.subject).not.toContain('\ufffd');
  });

  it('carries names and addresses that are not ASCII', async () => {
    const profile = { name: 'Zoë "Z" Müller, 山田', email: 'zoë@bücher.example' };
    await (await watch(tidings, [EMAIL], profile)).raise();
    const mail = await mailTo(smtp, profile.email);
    expect(mail.to).toMatchObject({ value: [{ name: profile.name, address: profile.email }] });
    expect(mail.from!.value).toEqual([{ name: 'Büro Nord', address: 'office@example.test' }]);
  });

  it('shows a change as before and after, with every digit, and still goes out for a deleted object', async () => {
    const ann = await watch(tidings, []);
    const object = { type: 'Document', objectId: ann.objectId };
    await ann.subscribe([EMAIL], { event: 'ModifyObject' });
    await ann.subscribe([EMAIL], { event: 'DeleteObject' });
    await ann.publish({ op: 'create', ...object, attributes: { name: 'Plan', state: 'Draft' } });
    const operations = [{ op: 'update', ...object, attributes: { state: 'Released', serial: 0 } }];
    await tidings.admin.post('/v1/publish', JSON.stringify({ operations }).replace(':0', ':9007199254740993'));
    const changed = await mailTo(smtp, ann.email);
    expect(changed.text).toContain('State: Draft → Released');
    expect(changed.text).toContain('Serial: (none) → 9007199254740993');

    await ann.publish({ op: 'delete', ...object });
    expect((await mailTo(smtp, ann.email, 2)).text).toMatch(/^Plan was deleted\n/);
  });

  it('says that an object was moved, and names neither parent', async () => {
    const ann = await watch(tidings, []);
    const object = { type: 'Document', objectId: ann.objectId };
    const [from, to] = [unique('secret'), unique('secret')].map((objectId) => ({ type: 'Document', objectId }));
    await ann.subscribe([EMAIL], { event: 'ModifyObject' });
    await ann.publish({ op: 'create', ...from }, { op: 'create', ...to }, { op: 'create', ...object, parent: from });
    await ann.publish({ op: 'update', ...object, parent: to });

    const { text, html } = await mailTo(smtp, ann.email);
    expect(text!.split('\n')[0]).toBe(`${ann.objectId} was moved`);
    for (const body of [text, html]) expect(body).not.toMatch(/parent|secret/);
    expect(await ann.api.list('/v1/users/me/inbox')).toMatchObject([{ headline: `${ann.objectId} was moved` }]);
  });

  it.each([
    ['a mail', EMAIL],
    ['a digest', WEEKLY],
  ])('shows the changed end of a long text in %s', async (_kind, channel) => {
    const ann = await watch(tidings, []);
    const object = { type: 'Document', objectId: ann.objectId };
    const text = 'All work and no play. '.repeat(230);
    await ann.subscribe([channel], { event: 'ModifyObject' });
    await ann.publish({ op: 'create', ...object, attributes: { title: `${text}Monday` } });
    await ann.publish({ op: 'update', ...object, attributes: { title: `${text}Friday` } });
    await ann.skipAhead();
    const mail = await mailTo(smtp, ann.email);
    for (const body of [mail.text, mail.html]) expect(body).toMatch(/….* Monday → ….* Friday/);
  });

  it.each([
    ['2031-03-04T20:00:00Z', 'Asia/Tokyo', /EffectiveFrom: 5 mars 2031 à 0?5:00 UTC\+9\n/],
    ['2031-03-04', 'America/Los_Angeles', /EffectiveFrom: 4 mars 2031\n/],
  ])('shows the Date value %s to a French reader in %s', async (date, timeZone, shown) => {
    const ann = await watch(tidings, [], { locale: 'fr', timeZone });
    const released = { type: 'Part', event: 'Released' };
    await ann.subscribe([EMAIL], released);
    await ann.raise({ ...released, data: { Revision: 'B', EffectiveFrom: date, Comment: date } });
    const { text } = await mailTo(smtp, ann.email);
    expect(text).toMatch(shown);
    expect(text).toContain(`Comment: ${date}`);
  });

  it('has no link to an object that was deleted while it waited', async () => {
    const ann = await watch(tidings, []);
    const [kept, gone] = [unique('kept'), unique('gone')];
    await ann.subscribe([WEEKLY], {
      objectId: undefined,
      filters: [{ category: 'ON_EVENT', name: 'Status', value: kept }],
    });
    for (const objectId of [kept, gone]) {
      await ann.publish({ op: 'create', type: 'Document', objectId });
      await ann.raise({ objectId, data: { Status: kept } });
    }
    await ann.publish({ op: 'delete', type: 'Document', objectId: gone });
    await ann.skipAhead();
    const mail = await mailTo(smtp, ann.email);
    for (const body of [mail.text, mail.html]) {
      expect(body).toContain(gone);
      expect(body).toContain(`/Document/${kept}`);
      expect(body).not.toContain(`/Document/${gone}`);
    }
  });

  it('names a watched folder in its reason, though the event is about an object inside', async () => {
    const ann = await watch(tidings, []);
    const folder = { type: 'Folder', objectId: unique('folder') };
    await ann.publish({ op: 'create', ...folder, attributes: { name: 'Pumps' } });
    await ann.subscribe([EMAIL], { ...folder, event: 'CreateObject', recursive: true });
    await ann.publish({ op: 'create', type: 'Document', objectId: ann.objectId, parent: folder });
    expect((await mailTo(smtp, ann.email)).text).toContain('Folder “Pumps” and everything under it');
  });

  it('goes once to each distinct address, however many subscriptions match', async () => {
    const ann = await watch(tidings, [EMAIL]);
    const second = `${unique('second')}@example.test`;
    const filters = [{ category: 'ON_EVENT', name: 'Status', value: ann.objectId }];
    const channels = [ann.email.toUpperCase(), second].map((to) => ({ ...EMAIL, to }));
    const onType = await ann.subscribe(channels, { objectId: undefined, filters }, tidings.admin);
    await ann.raise({ data: { Status: ann.objectId } });

    const deliveries = await ann.deliveries();
    expect(deliveries.map(({ to }) => to.toLowerCase()).sort()).toEqual([second, ann.email]);
    const merged = deliveries.find(({ to }) => to !== second);
    expect(merged.subscriptionIds.sort()).toEqual([ann.subscription.id, onType.id].sort());
    expect((await mailTo(smtp, second)).text).toContain('Any Document: Attached, with filters');
  });
});

describe('a mail stays under the 102 KB at which Gmail clips it', () => {
  const FILLERS = ['plain words ', '図面', '"<&>\n', '👩‍🔧'];
  const expectWhole = ({ raw, html }: Mail) => {
    expect(Buffer.byteLength(raw)).toBeLessThan(102_000);
    expect(html).toContain('/unsubscribe/');
  };

  it.each(FILLERS)('with 120 long values of %j', async (filler) => {
    const ann = await watch(tidings, []);
    const object = { type: 'Document', objectId: ann.objectId };
    const values = Array.from({ length: 120 }, (_, nth) => [
      `note${nth}`,
      filler.repeat(1500 / Buffer.byteLength(filler)),
    ]);
    await ann.subscribe([EMAIL], { event: 'ModifyObject' });
    await ann.publish({ op: 'create', ...object });
    await ann.publish({ op: 'update', ...object, attributes: Object.fromEntries(values) });
    const mail = await mailTo(smtp, ann.email);
    expectWhole(mail);
    expect(mail.text!.match(/^ {2}Note\d+: /gm)!.length + Number(/and (\d+) more/.exec(mail.text!)![1])).toBe(120);
  });

  it.each(FILLERS)('as a digest of 100 events with long names and values of %j', async (filler) => {
    const ann = await watch(tidings, []);
    const filters = [{ category: 'ON_EVENT', name: 'Domain', value: ann.objectId }];
    await ann.subscribe([WEEKLY], { objectId: undefined, filters });
    const raise = { op: 'raise', type: 'Document', event: 'Attached', attributes: { name: filler.repeat(130) } };
    const data = { Status: filler.repeat(200), Domain: ann.objectId };
    await ann.publish(...Array.from({ length: 100 }, () => ({ ...raise, objectId: unique('doc'), data })));
    await ann.skipAhead();
    const mail = await mailTo(smtp, ann.email);
    expectWhole(mail);
    expect(mail.subject).toBe('Your digest: 100 events');
    expect(mail.text!.match(/^ {2}\* /gm)!.length + Number(/and (\d+) more/.exec(mail.text!)![1])).toBe(100);
  });

  it("in the packaged template, where the operator's is too large", async () => {
    const ann = await watch(tidings, [{ ...EMAIL, template: 'huge' }]);
    await ann.raise();
    expectWhole(await mailTo(smtp, ann.email));
    expect((await ann.latest({ status: 'sent' })).templateError).toContain('102 KB');
  });
});

describe('languages', () => {
  it("lays out Hebrew from right to left, with users' values isolated, in the mail and behind its link", async () => {
    const ann = await watch(tidings, [EMAIL], { locale: 'he' });
    await ann.raise({ attributes: { name: 'Plan (2)' }, data: { Status: '-5 mm' } });
    const mail = await mailTo(smtp, ann.email);
    expect(mail.html).toMatch(/<html lang="he" dir="rtl">.*<table [^>]*dir="rtl"/s);
    for (const value of ['Plan (2)', '-5 mm', ann.objectId]) {
      for (const body of [mail.text, mail.html]) expect(body).toContain(`\u2068${value}\u2069`);
    }
    const page = await (await fetch(tidings.url + linkIn(mail, 'unsubscribe'))).text();
    expect(page).toContain('dir="rtl"');
    expect(page).toContain('\u2068Document\u2069');
  });

  it.each([
    ['fr', 'de', 'Se désabonner'],
    [undefined, 'de-CH', 'Abbestellen'],
    ['ja', 'fr-CA', 'Se désabonner'],
    ['ja', undefined, 'Unsubscribe'],
    ['es', undefined, 'Attached en doc-'],
    [undefined, 'zh-Hant-TW', '取消訂閱'],
    ['zh-TW', 'fr', '取消訂閱'],
  ])('with %s on the channel and %s on the user, says %j', async (locale, userLocale, words) => {
    const ann = await watch(tidings, [{ ...EMAIL, locale }], { locale: userLocale });
    await ann.raise();
    expect((await mailTo(smtp, ann.email)).text).toContain(words);
  });

  it.each(['fr', 'de'])('has every sentence in %s, with the same placeholders', (language) => {
    const placeholdersOf = (tag: string) => {
      const words = JSON.parse(readFileSync(join(projectRoot, `templates/locales/${tag}.json`), 'utf8'));
      return Object.fromEntries(Object.keys(words).map((key) => [key, words[key].match(/\{\w+\}/g)?.sort() ?? []]));
    };
    expect(placeholdersOf(language)).toMatchObject(placeholdersOf('en'));
  });
});

describe("an operator's templates", () => {
  it.each([
    ['Part', 'Released', { Revision: 'B' }, undefined, 'Revision B is out'],
    ['Part', 'Released', { Revision: 'B' }, 'fr', 'La révision B est sortie'],
    ['Part', 'Superseded', {}, undefined, 'About the part Nut'],
    ['Part', 'Superseded', {}, 'zh-TW', '零件 Nut'],
    ['Drawing', 'Attaching', {}, undefined, 'Attaching Nut'],
  ])('override the mail for %s.%s', async (type, event, data, locale, subject) => {
    const ann = await watch(tidings, []);
    await ann.subscribe([{ ...EMAIL, locale }], { type, event });
    await ann.raise({ type, event, data, attributes: { name: 'Nut' } });
    expect((await mailTo(smtp, ann.email)).subject).toBe(subject);
  });

  it('get a warning at start where a type or an event is misspelt, as links do', async () => {
    await eventually(() =>
      expect(
        tidings
          .output()
          .replaceAll('\\"', '"')
          .match(/(?<=")[^"]* is not used\. [^.]*/g)
          ?.sort(),
      ).toEqual([
        'A link in TIDINGS_OBJECT_LINKS is not used. There is no type "Documnt"',
        'The template folder types/Part/Relased is not used. No type has an event "Relased"',
        'The template folder types/Prat is not used. There is no type "Prat"',
      ]),
    );
  });

  it('can be chosen by name, and escape in HTML alone', async () => {
    const ann = await watch(tidings, [{ ...EMAIL, template: 'short' }]);
    await ann.raise({ attributes: { name: 'A<B' } });
    const mail = await mailTo(smtp, ann.email);
    expect(mail.subject).toBe('Short: A<B');
    expect(mail.html).toContain('<p>A&lt;B</p>');
    expect(await ann.api.get('/v1/mail/options')).toEqual({
      templates: ['default', 'huge', 'incomplete', 'short', 'unparsable'],
      locales: ['de', 'en', 'es', 'fr', 'he', 'zh-hant'],
      captured: false,
    });
  });

  it.each(['unparsable', 'incomplete'])('fall back to the default when %s, and that is reported', async (template) => {
    const before = await tidings.admin.get('/v1/deliveries/summary');
    const ann = await watch(tidings, [{ ...EMAIL, template }]);
    await ann.raise();
    expect((await mailTo(smtp, ann.email)).text).toContain('Status: Succeeded');
    expect((await ann.latest({ status: 'sent' })).templateError).toContain(`named/${template}/`);
    expect((await tidings.admin.get('/v1/deliveries/summary')).templateFailures).toBe(before.templateFailures + 1);
    expect(tidings.output()).toContain(`named/${template}/`);
  });
});

describe('subscribing', () => {
  it.each([
    [{ template: 'shrot' }, 'template', 'Did you mean "short"?'],
    [{ template: '../event' }, 'template', 'not a known template'],
    [{ to: 'a@example.test, b@example.test' }, 'to', 'one email address'],
    [{ url: 'https://example.test' }, 'url', 'not a field of a channel of type email'],
    [{ digest: { every: 'hour', at: '09:00' } }, 'digest.at', 'every day or week'],
    [{ digest: { every: 'day', on: 'monday' } }, 'digest.on', 'every week'],
    [{ digest: { every: 'day', at: '24:00' } }, 'digest.at', 'time of day'],
    [{ type: 'sms' }, 'type', 'email, webhook'],
  ])('refuses the channel %j', async (fields, field, cause) => {
    const ann = await watch(tidings, []);
    await expect(ann.subscribe([EMAIL, { ...EMAIL, ...fields }])).rejects.toMatchObject({
      status: 422,
      body: { errors: [{ path: `channels[1].${field}`, message: expect.stringContaining(cause) }] },
    });
    expect(await ann.api.list('/v1/users/me/subscriptions')).toMatchObject([{ channels: [] }]);
  });

  it('refuses mail for a user who has no address', async () => {
    await expect(watch(tidings, [EMAIL], { email: null })).rejects.toThrow('has no email address');
  });
});

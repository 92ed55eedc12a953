import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { eventually, runCli, tempFolder, useTidings } from '../support/index.js';
import { EMAIL, unique, watch, WEEKLY } from './scenario.js';

const folder = tempFolder({ 'event/subject.liquid': 'First' });
const tidings = useTidings({ env: { TIDINGS_TEMPLATES_DIR: folder } });

function write(path: string, text: string): void {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

async function faults(): Promise<string[]> {
  const { warnings } = await tidings.admin.get('/v1/overview');
  return warnings.filter(({ code }: any) => code === 'template_error').map(({ message }: any) => message);
}

it('follows changes to templates and translations, and keeps the last good one', async () => {
  const ann = await watch(tidings, [EMAIL]);
  const nextMail = async () => (await ann.latest({ eventId: await ann.raise(), status: 'captured' })).mail;
  const options = () => ann.api.get('/v1/mail/options');
  expect((await nextMail()).subject).toBe('First');

  write('event/subject.liquid', 'Second');
  write('named/short/subject.liquid', 'Short');
  write('locales/en.json', '{"headline_Attached": "{actor} attached it"}');
  write('locales/es.json', '{}');
  await eventually(async () =>
    expect(await options()).toMatchObject({ templates: ['default', 'short'], locales: ['de', 'en', 'es', 'fr'] }),
  );
  const second = { subject: 'Second', text: expect.stringMatching(/^admin attached it\n/) };
  expect(await nextMail()).toMatchObject(second);

  write('event/subject.liquid', '\n{% if %}');
  write('event/text.liquid', '{{ new | and_broken }}');
  write('locales/en.json', '{"headline_Attached": ');
  await eventually(async () => expect(await faults()).toHaveLength(3));
  expect((await faults()).join()).toContain('event/subject.liquid:2:');
  expect(tidings.output()).toContain('locales/en.json:1:');
  expect(await nextMail()).toMatchObject(second);

  for (const part of ['event', 'locales']) rmSync(join(folder, part), { recursive: true });
  await eventually(async () => expect(await faults()).toEqual([]));
  expect(await nextMail()).toMatchObject({ subject: `[Document] ${ann.objectId}` });
});

describe('a preview', () => {
  const preview = (body: object) => tidings.admin.request('POST', '/v1/mail/preview', body);

  it('is the mail that was made, in any language, and queues nothing', async () => {
    const ann = await watch(tidings, [EMAIL]);
    const eventId = await ann.raise();
    const { id, mail } = await ann.latest({ status: 'captured' });
    const same = { status: 200, body: { ...mail, templateError: null } };
    expect(await preview({ eventId, userId: ann.api.userId })).toMatchObject(same);
    expect(await preview({ deliveryId: id })).toMatchObject(same);
    expect((await preview({ deliveryId: id, locale: 'de' })).body.text).toContain('Abbestellen');

    const stranger = await tidings.user();
    const { body } = await preview({ eventId, userId: stranger.userId });
    expect(body.text).toMatch(/Status: Succeeded.*Any Document: Attached/s);
    expect(await tidings.admin.list(`/v1/deliveries?eventId=${eventId}`)).toHaveLength(1);
  });

  it('leaves out what is withdrawn, or the user may not read', async () => {
    const ann = await watch(tidings, [WEEKLY]);
    const [userId, closed] = [ann.api.userId, { type: 'Document', objectId: unique('closed') }];
    await ann.subscribe([WEEKLY], closed);
    await ann.publish({ op: 'create', ...closed });
    const hidden = await ann.raise({ ...closed, data: { Status: 'Hidden' } });
    const withdrawn = await ann.raise({ key: 'k', data: { Status: 'Withdrawn' } });
    await ann.raise({ data: { Status: 'Kept' } });
    await ann.skipAhead();
    const { id: deliveryId, mail } = await ann.latest({ status: 'captured' });
    expect((await preview({ deliveryId })).body).toMatchObject(mail);

    await ann.publish({ op: 'update', ...closed, readers: [] });
    await ann.publish({ op: 'withdraw', type: 'Document', objectId: ann.objectId, event: 'Attached', key: 'k' });
    expect((await preview({ deliveryId })).body.text.match(/Status: \w+/g)).toEqual(['Status: Kept']);
    expect(await preview({ eventId: hidden, userId })).toMatchObject({ status: 403 });
    expect(await preview({ eventId: withdrawn, userId })).toMatchObject({ status: 409, body: { code: 'withdrawn' } });
  });

  it.each([
    [{ eventId: '1' }, 422],
    [{ eventId: '1', userId: 'admin', deliveryId: '1' }, 422],
    [{ eventId: '1', userId: 'nobody' }, 404],
    [{ eventId: '999999', userId: 'admin' }, 404],
    [{ eventId: 'x', userId: 'admin' }, 404],
    [{ deliveryId: 'x' }, 404],
  ])('of %j is refused with %i', async (body, status) => {
    expect(await preview(body)).toMatchObject({ status });
  });
});

it('takes no bounces without TIDINGS_MAIL_FEEDBACK_TOKEN', async () => {
  expect(await tidings.admin.request('POST', '/v1/mail/feedback/sendgrid', [])).toMatchObject({ status: 404 });
});

test('a broken translation stops a start, with a message and no stack', async () => {
  const env = { DATABASE_URL: tidings.database.url, TIDINGS_TEMPLATES_DIR: tempFolder({ 'locales/fr.json': '{' }) };
  expect(await runCli(['serve'], { env })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^Cannot read the translations.*\n.*fr\.json/),
  });
});

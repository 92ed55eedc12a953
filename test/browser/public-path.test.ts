import { createServer, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { attached, publish, subscribe } from '../core/operations.js';
import { eventually, useTidings } from '../support/index.js';
import { PASSWORD, useBrowser } from './visitor.js';

const PATH = '/apps/tidings';
const strip = (url = '') =>
  /^\/apps\/tidings([/?]|$)/.test(url) ? `/${url.slice(PATH.length).replace(/^\//, '')}` : undefined;

/** Like a reverse proxy that shares its host with other applications: nothing outside PATH reaches Tidings. */
const proxy = createServer((incoming, answer) => {
  const path = strip(incoming.url);
  if (!path) return void answer.writeHead(404).end();
  const onward = request(tidings.url + path, { method: incoming.method, headers: incoming.headers }, (reply) => {
    answer.writeHead(reply.statusCode!, reply.headers).flushHeaders();
    reply.pipe(answer);
  });
  incoming.pipe(onward.on('error', () => answer.destroy()));
  answer.on('close', () => onward.destroy());
}).on('upgrade', ({ url, headers }, socket) => {
  const onward = connect(Number(new URL(tidings.url).port), '127.0.0.1');
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
  onward.write(`GET ${strip(url) ?? '/elsewhere'} HTTP/1.1\r\n${lines.join('')}\r\n`);
  socket
    .on('error', () => onward.destroy())
    .pipe(onward.on('error', () => socket.destroy()))
    .pipe(socket);
});

let publicUrl: string;
const tidings = useTidings(async () => {
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  publicUrl = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PATH}`;
  return { env: { PUBLIC_URL: publicUrl } };
});
const visit = useBrowser(tidings);
afterAll(() => void proxy.close().closeAllConnections());

test('the dashboard works under the path: deep links, the live inbox and the mail frame', async () => {
  await subscribe(tidings.admin, { channels: [{ type: 'email', to: 'admin@example.com' }] });
  const admin = await (await visit({ baseURL: publicUrl })).signIn('admin', publicUrl);
  const { page } = admin;
  await admin.open('My inbox');
  expect(page.url()).toBe(`${publicUrl}/inbox`);
  const streaming = page.waitForResponse(/\/feed\/stream/);
  await page.reload();
  await streaming;
  await publish(tidings.admin, attached('d1', { attributes: { name: 'Wing spar' } }));
  await admin.see('Wing spar');

  const { id } = await eventually(async () => {
    const [delivery] = await tidings.admin.list('/v1/deliveries');
    expect(delivery.status).toBe('captured');
    return delivery;
  });
  await page.goto(`${publicUrl}/deliveries/${id}`);
  const mail = page.getByTitle('The mail').contentFrame();
  await mail.getByRole('heading', { name: 'Wing spar' }).waitFor();
  const unsubscribe = await mail.getByRole('link', { name: 'Unsubscribe' }).getAttribute('href');
  const links = await page
    .getByRole('navigation')
    .getByRole('link')
    .evaluateAll((all) => all.map((link) => link.getAttribute('href')));
  expect(links).toEqual(expect.arrayContaining([`${PATH}/docs`, `${PATH}/graphql`]));

  await page.goto(unsubscribe!);
  await Promise.all([
    page.waitForResponse((reply) => reply.request().method() === 'POST' && reply.ok()),
    page.getByRole('button').click(),
  ]);
});

test("the explorer uses the dashboard's login, over HTTP and over a WebSocket", async () => {
  const ann = await tidings.user('ann', { password: PASSWORD });
  await subscribe(ann);
  await publish(tidings.admin, attached('d2'));
  const visitor = await (await visit({ baseURL: publicUrl })).signIn('ann', `${publicUrl}/`);
  const { page } = visitor;
  await page.goto(`${publicUrl}/graphql`);
  // The editors load after the button, which shows nothing until they are there.
  await page.locator('.graphiql-query-editor .CodeMirror').waitFor();
  await page.locator('.result-window .CodeMirror').waitFor({ state: 'attached' });
  await page.locator('.graphiql-execute-button').click();
  await visitor.see('"ann"', page.locator('.result-window'));
  await page.locator('.graphiql-query-editor .CodeMirror').click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText('subscription { feed { node { objectId } } }');
  await page.locator('.graphiql-execute-button').click();
  await visitor.see('"d2"', page.locator('.result-window'));
});

test('the reference loads under the path, names it as the server, and publishes its example with a key', async () => {
  expect(await tidings.anonymous.get('/openapi.json')).toMatchObject({ servers: [{ url: publicUrl }] });
  const visitor = await visit({ baseURL: publicUrl });
  for (const path of ['/docs', '/docs/']) {
    await visitor.page.goto(publicUrl + path);
    await visitor.see('/v1/publish');
    expect(await visitor.page.locator('.servers select').inputValue()).toBe(publicUrl);
  }

  const { page } = visitor;
  await page.getByRole('button', { name: 'Authorize' }).click();
  await page.locator('.modal-ux input').fill(tidings.adminKey);
  for (const button of ['.authorize', '.btn-done']) await page.locator(`.modal-ux ${button}`).click();
  const route = page.locator('.opblock[id$=Publish_publish]');
  for (const name of [/^POST/, 'Try it out', 'Execute']) await route.getByRole('button', { name }).first().click();
  await visitor.see('"CreateObject"', route.locator('.live-responses-table'));
});

test('an unknown URL gives a person a page with a way back, and a program the JSON error', async () => {
  const visitor = await visit({ baseURL: publicUrl, viewport: { width: 375, height: 740 } });
  visitor.expectRefusals(404);
  for (const path of ['/evnets', '/docs/nowhere', '/assets/gone.js', '/v1/nowhere']) {
    expect((await visitor.page.goto(publicUrl + path))!.status()).toBe(404);
    await visitor.see('There is no such page');
    // The second is what Java sends unless it is told otherwise.
    for (const accept of ['*/*', 'text/html, image/gif, image/jpeg, */*; q=0.2']) {
      const answer = await fetch(publicUrl + path, { headers: { accept } });
      expect(await answer.json()).toMatchObject({ status: 404, code: 'not_found' });
    }
  }
  await visitor.audit();
  await visitor.click('Go to the start');
  await visitor.see('Sign in to Tidings');
});

test('the dashboard still works for a visitor who bypasses the proxy', async () => {
  const admin = await (await visit()).signIn('admin', '/users');
  await admin.open('My inbox');
  expect(admin.page.url()).toBe(`${tidings.url}/inbox`);
});

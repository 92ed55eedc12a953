import type { Page, Worker } from 'playwright-core';
import { startDevice } from '../delivery/push-service.js';
import { type Api, eventually } from '../support/index.js';

export interface Shown {
  title: string;
  body: string;
  tag: string;
  actions: string[];
}

/**
 * Connects a browser to a push service on loopback. Chromium can subscribe only with its maker's, so the page is given
 * the loopback's subscription, and what arrives there is handed to the service worker through the DevTools protocol.
 */
export async function connectPush(page: Page, api: Api) {
  const context = page.context();
  const { publicKey } = await api.get('/v1/push/key');
  const device = await startDevice(publicKey);
  await context.grantPermissions(['notifications']);
  await context.addInitScript(`{
    const subscription = { toJSON: () => (${JSON.stringify(device.subscription)}), unsubscribe: async () => delete localStorage.subscribed };
    PushManager.prototype.getSubscription = async () => (localStorage.subscribed ? subscription : null);
    PushManager.prototype.subscribe = async ({ applicationServerKey, userVisibleOnly }) => {
      if (applicationServerKey !== '${publicKey}' || !userVisibleOnly) throw new Error('Wrong options');
      localStorage.subscribed = true;
      return subscription;
    };
  }`);
  await page.reload();

  const worker = (): Promise<Worker> => eventually(() => context.serviceWorkers()[0] ?? false) as Promise<Worker>;

  /** Waits until the notification is up, since Chromium may lose one if it is asked for the list before that. */
  async function deliver(payload: object): Promise<void> {
    const running = await worker();
    await running.evaluate(`void (self.isShown = new Promise((resolve) => {
      registration.showNotification = (...given) =>
        ServiceWorkerRegistration.prototype.showNotification.apply(registration, given).then(resolve);
    }))`);
    const session = await context.newCDPSession(page);
    const registrationId = new Promise<string>((resolve) => {
      session.on(
        'ServiceWorker.workerRegistrationUpdated',
        ({ registrations: [one] }) => one && resolve(one.registrationId),
      );
    });
    await session.send('ServiceWorker.enable');
    const message = {
      origin: new URL(page.url()).origin,
      registrationId: await registrationId,
      data: JSON.stringify(payload),
    };
    await session.send('ServiceWorker.deliverPushMessage', message);
    await running.evaluate('isShown');
  }

  /** The notifications that the browser shows. */
  async function shown(): Promise<Shown[]> {
    return (await worker()).evaluate(`registration.getNotifications().then((all) =>
      all.map(({ title, body, tag, actions }) => ({ title, body, tag, actions: actions.map(({ title }) => title) })))`);
  }

  /** Clicks the first notification, and gives the URL that the worker opens. Only a person's click may really open one. */
  async function click(action = ''): Promise<string> {
    return (await worker()).evaluate(`new Promise(async (resolve) => {
      clients.openWindow = async (url) => resolve(url);
      const [notification] = await registration.getNotifications();
      const event = new NotificationEvent('notificationclick', { notification, action: '${action}' });
      dispatchEvent(Object.assign(event, { waitUntil() {} }));
    })`);
  }

  return { ...device, deliver, shown, click };
}

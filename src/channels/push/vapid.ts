import { createECDH } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { once } from 'es-toolkit';
import { LRUCache } from 'lru-cache';
import addressparser from 'nodemailer/lib/addressparser';
import { Settings } from '../../platform/settings/settings.js';
import { Signer } from '../../platform/signer.js';

/** A token lasts twelve hours. Using one again spares a signature, and lets a push service cache its check. */
const REUSE_MS = 6 * 3600_000;

/** Identifies this installation to push services, by RFC 8292. */
@Injectable()
export class Vapid {
  private readonly headers = new LRUCache<string, string>({ max: 1000, ttl: REUSE_MS });
  /** Whom a push service can turn to. It must be an https or a mailto URL. */
  private readonly subject: string;

  /** They follow from the secret that the first start stored, so every replica and every backup has the same. */
  private readonly keys = once(() => {
    const privateKey = this.signer.deriveKey('vapid');
    const curve = createECDH('prime256v1');
    curve.setPrivateKey(privateKey);
    return { publicKey: curve.getPublicKey('base64url'), privateKey: privateKey.toString('base64url') };
  });

  constructor(
    private readonly signer: Signer,
    { publicUrl, mailFrom }: Settings,
  ) {
    const [sender] = addressparser(mailFrom, { flatten: true });
    this.subject = publicUrl?.startsWith('https:') ? publicUrl : `mailto:${sender?.address}`;
  }

  get publicKey(): string {
    return this.keys().publicKey;
  }

  async authorizationFor({ origin }: URL): Promise<string> {
    let header = this.headers.get(origin);
    if (!header) {
      const { default: webPush } = await import('web-push');
      const { publicKey, privateKey } = this.keys();
      header = webPush.getVapidHeaders(origin, this.subject, publicKey, privateKey, 'aes128gcm').Authorization;
      this.headers.set(origin, header);
    }
    return header;
  }
}

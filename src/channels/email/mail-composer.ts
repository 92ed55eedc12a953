import { domainToASCII } from 'node:url';
import { Injectable } from '@nestjs/common';
import addressparser from 'nodemailer/lib/addressparser';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { objectKey } from '../../catalog/objects/object-ref.js';
import { forTemplates, linksOf } from '../../identity/tenants/find-tenant.js';
import { DEFAULT_TENANT } from '../../platform/database/tenant-scope.js';
import { Settings } from '../../platform/settings/settings.js';
import { sha256 } from '../../platform/sha256.js';
import { Signer } from '../../platform/signer.js';
import type { Message } from '../message.js';
import type { EmailSettings } from './email-settings.js';
import { POSTMARK_HEADER } from './feedback/providers.js';
import { SignedLinks } from './signed-links.js';
import { type EncodingOptions, encodingThatFits } from './mail-size.js';
import type { OutgoingMail } from './smtp-client.js';
import {
  describeEvent,
  type Detail,
  type EventInContext,
  FULL_DETAIL,
  groupByObject,
} from '../../catalog/wording/describe-event.js';
import { describeReasons } from './describe-reasons.js';
import { oneLine } from '../../catalog/wording/plain-text.js';
import { type Rendering, Templates } from './templates.js';
import { Translations } from '../../catalog/wording/translations.js';
import type { Wording } from '../../catalog/wording/wording.js';

const SUBJECT_LENGTH = 400;
const TOO_LARGE = 'The template makes a mail of over 102 KB, which Gmail would clip.';

/** A mail that is too large steps down this list: first to shorter values, then to fewer values or digest events. */
const DETAILS: Detail[] = [
  FULL_DETAIL,
  ...[1500, 500, 200, 100].map((valueLength) => ({ ...FULL_DETAIL, valueLength })),
  ...[85, 70, 55, 40, 25, 15, 5, 1].map((values) => ({ values, valueLength: 100 })),
];

/** The template folders to try, the most specific first, and the variables for their templates. */
interface Content {
  folders: string[];
  variables: object;
}

/** Turns a message into a mail: its words, its links and its headers. */
@Injectable()
export class MailComposer {
  private readonly from: { name: string; address: string };
  private readonly domain: string;

  constructor(
    private readonly settings: Settings,
    private readonly templates: Templates,
    private readonly translations: Translations,
    private readonly links: SignedLinks,
    private readonly signer: Signer,
    private readonly definitions: DefinitionsService,
  ) {
    const [{ name = '', address = '' } = {}] = addressparser(settings.mailFrom, { flatten: true });
    this.from = { name, address };
    this.domain = domainToASCII(address.slice(address.lastIndexOf('@') + 1)) || 'tidings.invalid';
  }

  compose(message: Message<EmailSettings>): { mail: OutgoingMail; templateError?: string } {
    const { user, settings, kind, destination, tenant } = message;
    const { fromName, replyTo } = tenant.brand;
    const wording = this.translations.wording([settings.locale, user.locale], user.timeZone);
    const unsubscribeUrl = canBeStopped(message) ? this.links.unsubscribeUrl(message, wording.language) : undefined;
    const isShared = message.subscriptions.some(({ name }) => name);
    const { mail, templateError, textEncoding } = this.render(message, wording, {
      language: wording.language,
      direction: wording.direction,
      // Nobody subscribes to a shared subscription, so the reasons get another heading.
      words: isShared ? { ...wording.words, why: wording.say('whyShared') } : wording.words,
      user: { id: user.id, name: user.name },
      tenant: forTemplates(tenant),
      reasons: describeReasons(message, wording),
      unsubscribeUrl,
    });
    const isTemplateRemoved = settings.template && !this.templates.names.includes(settings.template);
    const subject = oneLine(mail.subject, SUBJECT_LENGTH);
    // A notice may go to a stranger's address, so it leaves out the name, which the user could fill with spam.
    const name = kind === 'notice' ? '' : oneLine(user.name ?? '');
    return {
      templateError: isTemplateRemoved ? `The template "${settings.template}" no longer exists.` : templateError,
      mail: {
        subject,
        text: mail.text,
        html: mail.html,
        textEncoding,
        from: fromName ? { ...this.from, name: oneLine(fromName) } : this.from,
        replyTo,
        to: { name, address: destination },
        messageId: `<${message.messageId}@${this.domain}>`,
        headers: Object.assign(
          this.threadHeaders(message),
          automationHeaders(unsubscribeUrl),
          this.settings.mailFeedbackToken && { [POSTMARK_HEADER]: message.messageId },
        ),
      },
    };
  }

  /** Renders the most detailed mail that is small enough. */
  private render(message: Message<EmailSettings>, wording: Wording, common: object): Rendering & EncodingOptions {
    const renderIn = (detail: Detail, isPackaged: boolean): Rendering => {
      const { folders, variables } = this.contentOf(message, wording, detail);
      Object.assign(variables, common);
      return isPackaged
        ? this.templates.renderPackagedMail(folders, wording.language, variables, TOO_LARGE)
        : this.templates.renderMail(folders, wording.language, variables);
    };
    for (const isPackaged of [false, true]) {
      for (const detail of DETAILS) {
        const rendering = renderIn(detail, isPackaged);
        const encoding = encodingThatFits(rendering.mail);
        if (encoding) return Object.assign(rendering, encoding);
      }
    }
    // Only an enormous translation gets this far, and a clipped mail is better than none.
    return renderIn(FULL_DETAIL, true);
  }

  private contentOf(message: Message<EmailSettings>, wording: Wording, detail: Detail): Content {
    const { events, settings } = message;
    const { notice, template } = settings;
    if (notice) {
      const values = notice.name === 'webhookDisabled' ? notice : {};
      const part = (name: string): string => wording.say(`${notice.name}${name}`, values);
      const actionUrl = notice.name === 'confirmAddress' ? this.links.confirmUrl(message, wording.language) : undefined;
      const texts = { title: part('Title'), body: part('Body'), advice: part('Advice') };
      return { folders: ['notice'], variables: { notice: { ...notice, ...texts, actionUrl } } };
    }

    const options = {
      wording,
      detail,
      links: linksOf(message.tenant, this.settings),
      catalog: this.definitions.catalog,
    };
    const described = events.slice(0, detail.values).map((event) => describeEvent(event, options));
    if (message.kind === 'digest') {
      const count = events.length + message.unlisted;
      const unlisted = count - described.length;
      const more = unlisted > 0 ? wording.count('more', unlisted) : undefined;
      const digest = {
        title: wording.count('digest', count),
        count,
        unlisted,
        more,
        objects: groupByObject(described),
      };
      return { folders: [...(template ? [`named/${template}/digest`] : []), 'digest'], variables: { digest } };
    }
    const [{ lineage, event }] = events as [EventInContext];
    const byType = [...lineage.map((type) => `types/${type}/${event}`), ...lineage.map((type) => `types/${type}`)];
    return {
      folders: [...(template ? [`named/${template}`] : []), ...byType, 'event'],
      variables: { event: described[0], object: described[0]?.object },
    };
  }

  /** All mails about an object refer to the same made-up Message-ID, so mail programs show them as one thread. */
  private threadHeaders({ kind, tenant: { tenantKey }, events: [event] }: Message): Record<string, string> {
    if (kind !== 'event' || !event) return {};
    // The threads of `default` began before there were tenants.
    const ofTenant = tenantKey === DEFAULT_TENANT.tenantKey ? '' : `${tenantKey}/`;
    const thread = `<${sha256(this.signer.installationId + ofTenant + objectKey(event)).slice(0, 24)}@${this.domain}>`;
    return { 'In-Reply-To': thread, References: thread };
  }
}

/** A mail about one event would go all the same if one of its causes is required. A digest could still get shorter. */
function canBeStopped({ kind, subscriptionIds, subscriptions }: Message): boolean {
  const required = subscriptions.filter((one) => one.required).length;
  return kind === 'digest' ? required < subscriptionIds.length : kind === 'event' && required === 0;
}

function automationHeaders(unsubscribeUrl: string | undefined): object {
  return {
    'Auto-Submitted': 'auto-generated',
    'X-Auto-Response-Suppress': 'All',
    ...(unsubscribeUrl && {
      // `prepared` keeps the header on one line. Some mail services ignore a folded List-Unsubscribe.
      'List-Unsubscribe': { prepared: true, value: `<${unsubscribeUrl}>` },
      'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
    }),
  };
}

import { Injectable } from '@nestjs/common';
import { type Caller, mayVouch } from '../../api/caller.js';
import type { TenantTransaction } from '../../platform/database/database.js';
import { didYouMean } from '../../platform/text/did-you-mean.js';
import { AddressesService } from '../../identity/users/addresses.service.js';
import type { Recipient } from '../../identity/users/recipient.js';
import { ADDRESS_ALLOWANCE } from '../../identity/users/user-access.js';
import type { Capacity, Channel, ConfigureContext, Configured } from '../channel.js';
import type { Message, Outcome } from '../message.js';
import { Bounces } from './bounces.js';
import type { EmailSettings } from './email-settings.js';
import { MailComposer } from './mail-composer.js';
import { SmtpRelay } from './smtp-relay.js';
import { Templates } from './templates.js';

@Injectable()
export class EmailChannel implements Channel<EmailSettings> {
  constructor(
    private readonly addresses: AddressesService,
    private readonly templates: Templates,
    private readonly composer: MailComposer,
    private readonly relay: SmtpRelay,
    private readonly bounces: Bounces,
  ) {}

  get capacity(): Capacity {
    return this.relay.capacity;
  }

  configure(
    { to, locale, template }: Partial<EmailSettings>,
    { user, previous, refuse, demand }: ConfigureContext<EmailSettings>,
  ): Configured<EmailSettings> {
    const { names } = this.templates;
    if (to && !previous.some((stored) => stored.to?.toLowerCase() === to.toLowerCase()))
      demand(ADDRESS_ALLOWANCE, 'to');
    if (!to && user && !user.email) refuse('to', `is required, since the user "${user.id}" has no email address`);
    if (template && !names.includes(template)) {
      refuse('template', `"${template}" is not a known template.${didYouMean(template, names)}`);
    }
    return { stored: { to, locale, template } };
  }

  async subscribed(
    transaction: TenantTransaction,
    caller: Caller,
    channels: { user: Recipient; stored: EmailSettings }[],
  ): Promise<void> {
    const typed = channels.flatMap(({ user, stored: { to } }) => (to ? [{ userKey: user.key, address: to }] : []));
    await this.addresses.registerAll(transaction, typed, { trusted: mayVouch(caller) });
  }

  awaitTurn(signal: AbortSignal): Promise<void> {
    return this.relay.awaitTurn(signal);
  }

  async send(message: Message<EmailSettings>): Promise<Outcome> {
    const { mail, templateError } = this.composer.compose(message);
    const outcome = await this.relay.send(mail);
    if (outcome.isGone && 'error' in outcome) await this.bounces.count(message.destination, outcome.error);
    return templateError ? { ...outcome, templateError } : outcome;
  }
}

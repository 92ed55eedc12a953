import { Module } from '@nestjs/common';
import { AddressesService } from './addresses.service.js';
import { EmailChannel } from './email.channel.js';
import { MailComposer } from './mail-composer.js';
import { SignedLinks } from './signed-links.js';
import { SmtpRelay } from './smtp-relay.js';
import { Templates } from './templates/templates.js';

@Module({
  providers: [AddressesService, EmailChannel, MailComposer, SignedLinks, SmtpRelay, Templates],
  exports: [AddressesService, EmailChannel, SignedLinks, Templates],
})
export class EmailModule {}

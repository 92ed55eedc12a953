import { pathToFileURL } from 'node:url';
import { type ArgumentsHost, Catch, type ExceptionFilter, Module, NotFoundException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { FastifyReply } from 'fastify';
import { EntityNotFoundError } from 'typeorm';
import { CommentsController } from './comments.controller.js';
import { Comment, Org, Person, Project, Team, Ticket } from './entities.js';
import { keepTrying } from './keep-trying.js';
import { setUpNotifications } from './notifications.js';
import { PagesController } from './pages.controller.js';
import { SessionController } from './session.controller.js';
import { TicketsController } from './tickets.controller.js';
import { TicketsService } from './tickets.service.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: process.env.DATABASE_URL,
      entities: [Org, Person, Team, Project, Ticket, Comment],
    }),
  ],
  controllers: [PagesController, SessionController, TicketsController, CommentsController],
  providers: [TicketsService],
})
class TrackerModule {}

@Catch(EntityNotFoundError, NotFoundException)
class NotFoundFilter implements ExceptionFilter {
  catch(_error: Error, host: ArgumentsHost): void {
    host.switchToHttp().getResponse<FastifyReply>().status(404).send('There is no such thing in your organisation.');
  }
}

const app = await NestFactory.create<NestFastifyApplication>(TrackerModule, new FastifyAdapter(), {
  logger: ['warn', 'error'],
});
app.useGlobalFilters(new NotFoundFilter());
app.useStaticAssets({ root: [pathToFileURL('public/'), new URL('.', import.meta.resolve('tidings/elements'))] });
await keepTrying(setUpNotifications);
await app.listen(process.env.PORT ?? 4000, '127.0.0.1');
console.log(`The tracker is listening on ${await app.getUrl()}`);

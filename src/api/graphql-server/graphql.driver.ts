import { Injectable } from '@nestjs/common';
import { AbstractGraphQLDriver, type GqlModuleOptions } from '@nestjs/graphql';
import type { FastifyInstance } from 'fastify';
import { Authentication } from '../authentication.js';
import { publicPathOf } from '../http/built-page.js';
import { Guests } from '../../platform/guests.js';
import { Log } from '../../platform/log.js';
import { Settings } from '../../platform/settings/settings.js';
import { Planner } from './execution/planner.js';
import { serveHttp } from './transport/serve-http.js';
import { SocketServer } from './transport/socket-server.js';

const PATH = '/graphql';

/** Serves the schema that Nest builds with graphql-http and graphql-ws, the reference servers of the two protocols. */
@Injectable()
export class GraphqlDriver extends AbstractGraphQLDriver {
  private sockets?: SocketServer;

  constructor(
    private readonly authenticator: Authentication,
    private readonly settings: Settings,
    private readonly log: Log,
    private readonly guests: Guests,
  ) {
    super();
  }

  /** Building the schema takes a tenth of a start, so it waits for the first query. */
  override generateSchema(): null {
    return null;
  }

  start(options: GqlModuleOptions): Promise<void> {
    const fastify = this.httpAdapterHost.httpAdapter.getInstance<FastifyInstance>();
    const planner = new Planner(() => this.graphQlFactory.generateSchema(options), this.guests);
    this.sockets = new SocketServer(planner, this.authenticator, this.guests, this.log);
    serveHttp(fastify, PATH, publicPathOf(this.settings), planner, this.log);
    this.sockets.listen(fastify, PATH, this.settings);
    return Promise.resolve();
  }

  stop(): Promise<void> {
    this.sockets?.close();
    return Promise.resolve();
  }
}

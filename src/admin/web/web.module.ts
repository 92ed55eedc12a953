import { Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { publicPathOf } from '../../api/http/built-page.js';
import { serveScript } from '../../api/http/serve-script.js';
import { Settings } from '../../platform/settings/settings.js';
import { serveDashboard } from './serve-dashboard.js';

/** The dashboard and the elements are no part of the API, so they are plain Fastify routes that need no credential. */
@Module({})
export class WebModule implements OnModuleInit {
  constructor(
    private readonly http: HttpAdapterHost<FastifyAdapter>,
    private readonly settings: Settings,
  ) {}

  onModuleInit(): void {
    void this.http.httpAdapter
      .getInstance<FastifyInstance>()
      .register(serveDashboard, { publicPath: publicPathOf(this.settings) })
      .register(serveScript, { file: 'elements.js' });
  }
}

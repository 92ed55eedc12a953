import type { AddressInfo } from 'node:net';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { Settings } from './settings/settings.js';

const EVERY_ADDRESS = ['0.0.0.0', '::'];

export function urlOf(host: string, port: number): string {
  const name = EVERY_ADDRESS.includes(host) ? 'localhost' : host;
  return `http://${name.includes(':') ? `[${name}]` : name}:${port}`;
}

/** Where people reach this installation. */
@Injectable()
export class PublicUrl {
  constructor(
    private readonly settings: Settings,
    private readonly http: HttpAdapterHost<FastifyAdapter>,
  ) {}

  /** With no slash at its end. */
  get base(): string {
    const { publicUrl, host, port } = this.settings;
    return publicUrl ?? urlOf(host, port || (this.http.httpAdapter.getHttpServer().address() as AddressInfo).port);
  }
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { packageRoot } from '../../platform/package-root.js';
import type { Settings } from '../../platform/settings/settings.js';
import { TENANT_HEADER } from '../authentication.js';
import { publicPathOf } from './built-page.js';

/** Serves the OpenAPI document at /openapi.json and its reference at /docs. */
export function serveOpenApi(app: INestApplication, settings: Settings): void {
  SwaggerModule.setup('docs', app, () => describeApi(app, settings), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Tidings API',
    swaggerOptions: { validatorUrl: null },
  });
}

function describeApi(app: INestApplication, settings: Settings): OpenAPIObject {
  const { version, description } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as {
    version: string;
    description: string;
  };
  const base = new DocumentBuilder().setTitle('Tidings').setDescription(description).setVersion(version).addBearerAuth({
    type: 'http',
    scheme: 'bearer',
    bearerFormat: 'A login token, an API key or a JWT',
    description:
      'An API key, which you can make under Profile in the dashboard, or the token that `POST /v1/auth/login` gives.',
  });
  base.addGlobalParameters({
    name: TENANT_HEADER,
    in: 'header',
    required: false,
    schema: { type: 'string' },
    description:
      'Where tenants are on: the one that the call is about. A credential that was made in one needs no header.',
  });
  if (publicPathOf(settings)) base.addServer(settings.publicUrl!);
  return SwaggerModule.createDocument(app, base.build(), {
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
  });
}

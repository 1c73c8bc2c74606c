import { createRequire } from 'node:module';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import * as z from 'zod';
import { SCHEMAS } from './schemas.js';

type Components = NonNullable<NonNullable<OpenAPIObject['components']>['schemas']>;

function namedSchemas(): Components {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(SCHEMAS)) registry.add(schema, { id });
  // As input: a field with a default is optional in a request, and an answer may gain fields.
  const { schemas } = z.toJSONSchema(registry, { io: 'input', uri: (id) => `#/components/schemas/${id}` });
  const bare = Object.entries(schemas).map(([id, { $id, $schema, ...schema }]) => [id, schema]);
  return Object.fromEntries(bare) as Components;
}

function describeApi(app: INestApplication): OpenAPIObject {
  const { version, description } = createRequire(import.meta.url)('cuepack/package.json') as Record<string, string>;
  const base = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('cuepack')
    .setVersion(version ?? '')
    .setDescription(description ?? '')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' })
    .build();
  const document = SwaggerModule.createDocument(app, base, { operationIdFactory: (_, method) => method });
  return { ...document, components: { ...document.components, schemas: namedSchemas() } };
}

/** `/openapi.json`, built on first use, and `/docs`, which loads nothing from another host. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => describeApi(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'cuepack API',
    swaggerOptions: { validatorUrl: null },
  });
}

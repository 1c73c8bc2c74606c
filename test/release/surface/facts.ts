// What outside programs may rely on, as lines that can be compared one by one.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { createProgram } from '../../../src/cli/program.js';

export const ROOT = path.resolve(import.meta.dirname, '../../..');

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const membersOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);
const listOf = (value: unknown): unknown[] => (value === undefined ? [] : [value].flat());

/** Fields, their types, whether they are required, and their choices and defaults. Limits may widen freely. */
export function* schemaFacts(schema: unknown, at: string): Generator<string> {
  if (!isObject(schema)) return;
  for (const type of listOf(schema.$ref ?? schema.type)) yield `${at}: ${String(type)}`;
  for (const value of listOf(schema.enum ?? schema.const)) yield `${at} may be ${JSON.stringify(value)}`;
  if (schema.default !== undefined && !isObject(schema.default)) {
    yield `${at} defaults to ${JSON.stringify(schema.default)}`;
  }
  for (const [name, property] of membersOf(schema.properties)) {
    yield `${at}.${name} is ${listOf(schema.required).includes(name) ? 'required' : 'optional'}`;
    yield* schemaFacts(property, `${at}.${name}`);
  }
  yield* schemaFacts(schema.items, `${at}[]`);
  for (const choice of listOf(schema.oneOf ?? schema.anyOf)) {
    const { type } = Object.fromEntries(membersOf(isObject(choice) && choice.properties));
    yield* schemaFacts(choice, isObject(type) && typeof type.const === 'string' ? `${at}(${type.const})` : at);
  }
}

export const shippedSchema = (name: 'job' | 'report'): Json =>
  JSON.parse(readFileSync(path.join(ROOT, `dist/schemas/${name}.json`), 'utf8')) as Json;

function* contentFacts(holder: unknown, at: string): Generator<string> {
  for (const [type, content] of membersOf(isObject(holder) && holder.content)) {
    yield* schemaFacts(isObject(content) && content.schema, `${at} ${type}`);
  }
}

function* operationFacts(operation: Json, at: string): Generator<string> {
  yield at;
  for (const parameter of listOf(operation.parameters).filter(isObject)) {
    const name = `${at} ${String(parameter.in)} ${String(parameter.name)}`;
    yield `${name} is ${parameter.required ? 'required' : 'optional'}`;
    yield* schemaFacts(parameter.schema, name);
  }
  yield* contentFacts(operation.requestBody, `${at} takes`);
  for (const [status, response] of membersOf(operation.responses)) {
    yield `${at} answers ${status}`;
    yield* contentFacts(response, `${at} answers ${status}`);
  }
}

/** The job and the report are left to the shipped schemas, which come from the same source. */
export function* openApiFacts(document: Json): Generator<string> {
  for (const [route, methods] of membersOf(document.paths)) {
    for (const [method, operation] of membersOf(methods)) {
      if (isObject(operation)) yield* operationFacts(operation, `${method.toUpperCase()} ${route}`);
    }
  }
  for (const [name, schema] of membersOf(isObject(document.components) && document.components.schemas)) {
    yield `schema ${name}`;
    for (const fact of schemaFacts(schema, name)) if (!/^(?:JobRequest|Report|Job\.request)\./.test(fact)) yield fact;
  }
}

export function* flagFacts(
  command: Command = createProgram(() => Promise.resolve()),
  at = 'cuepack',
): Generator<string> {
  yield [at, ...command.registeredArguments.map(({ required }) => (required ? 'ARGUMENT' : '[ARGUMENT]'))].join(' ');
  for (const { short, long, required, mandatory, argChoices = [] } of command.options) {
    for (const flag of [short, long].filter((each) => each !== undefined)) {
      yield `${at} ${flag}${required ? ' VALUE' : ''}${mandatory ? ' is required' : ''}`;
      for (const value of argChoices) yield `${at} ${flag} ${value}`;
    }
  }
  for (const child of command.commands) yield* flagFacts(child, `${at} ${child.name()}`);
}

/** The package's entry points, and the values and types that the library's declarations export. */
export function* exportFacts(): Generator<string> {
  const manifest = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8')) as Json;
  for (const [entry] of membersOf(manifest.exports)) yield `entry ${entry}`;
  const declarations = readFileSync(path.join(ROOT, 'dist/src/index.d.ts'), 'utf8');
  for (const [, kind, name] of declarations.matchAll(/^export (?:declare )?(function|interface|type) (\w+)/gm)) {
    yield `${kind === 'function' ? kind : 'type'} ${name ?? ''}`;
  }
  for (const [, names = ''] of declarations.matchAll(/^export type \{([^}]*)\}/gm)) {
    for (const [, name] of names.matchAll(/(\w+)\s*(?:,|$)/g)) yield `type ${name ?? ''}`;
  }
}

import { h } from './dom.js';
import { nameOf } from './wording.js';

/** What a job's error and the API's problem details have in common. */
export interface Cause {
  readonly message: string;
  readonly code?: string;
  readonly input?: string;
  readonly line?: number;
  readonly offset?: number;
}

export class Fault extends Error {
  constructor(override readonly cause: Cause) {
    super(cause.message);
  }
}

export function causeOf(error: unknown): Cause {
  return error instanceof Fault ? error.cause : { message: error instanceof Error ? error.message : String(error) };
}

export function faultBox(heading: string, { message, code, input, line, offset }: Cause): HTMLElement {
  const within = line === undefined ? offset !== undefined && `, byte ${offset}` : `, line ${line}`;
  const file = input?.startsWith('upload:') ? nameOf(input) : input;
  return h(
    'div',
    { class: 'fault', role: 'alert' },
    h('p', {}, h('strong', {}, heading), ' ', code !== undefined && h('code', {}, code)),
    file !== undefined && h('p', { class: 'place' }, h('bdi', {}, file), within),
    h('p', { class: 'message' }, message),
  );
}

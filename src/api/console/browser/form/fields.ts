import { Fault } from '../fault.js';
import { h, labelled, select } from '../dom.js';
import { capitalised } from '../wording.js';
import type { Properties, Schema } from './job-schema.js';

export interface Field<Value = unknown> {
  readonly element: HTMLElement;
  /** Undefined for the default. The service judges values, so what was typed is sent even if it is wrong. */
  read(): Value | undefined;
}

export type Values = Record<string, unknown>;

const LABELS: Readonly<Record<string, string>> = {
  default: 'Default track',
  editorial: 'Editorial warnings',
  htd: 'If the decoder cannot keep up',
  mtu: 'MTU',
  originPts: 'Origin PTS',
  pids: 'PIDs',
  repair: 'Repair limits',
  firstPts: 'First PTS',
  sdp: 'SDP',
  tx3g: 'tx3g',
  url: 'URL',
};

const HINTS: Readonly<Record<string, string>> = {
  editorial: 'Reading speed, line length and timing',
  htd: 'warn reports it, strict fails the job, repair moves cues',
};

function labelOf(name: string): string {
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return LABELS[name] ?? capitalised(words).replace(/ url$/, ' URL');
}

const hintOf = (name: string, { description }: Schema): string | undefined =>
  HINTS[name] ?? (description && capitalised(description.replace(/^Service only: /, '')));

const typesOf = (schema: Schema): string[] => [schema.type ?? [], ...(schema.anyOf ?? []).map(typesOf)].flat();

function scalar(text: string, schema: Schema): unknown {
  const isNumeric = typesOf(schema).some((type) => type === 'number' || type === 'integer');
  return isNumeric && Number.isFinite(Number(text)) ? Number(text) : text;
}

function parsed(text: string, name: string, schema: Schema): unknown {
  const { items } = schema;
  if (items) return (text.match(/[^\s,]+/g) ?? []).map((item) => scalar(item, items));
  if (schema.type !== 'object') return scalar(text, schema);
  try {
    return JSON.parse(text);
  } catch {
    throw new Fault({ message: `${name}: must be JSON, such as {"title": "The Lighthouse"}` });
  }
}

function textField(name: string, schema: Schema, hint?: string): Field {
  const shape = schema.items ? 'one, another' : schema.type === 'object' && '{"name": "value"}';
  const usual = typeof schema.default === 'string' || typeof schema.default === 'number' ? schema.default : shape;
  const input = h('input', { type: 'text', placeholder: usual, spellcheck: 'false', autocomplete: 'off' });
  return {
    element: labelled(labelOf(name), input, hint),
    read: () => (input.value.trim() === '' ? undefined : parsed(input.value.trim(), name, schema)),
  };
}

function choiceField(name: string, choices: readonly string[], usual: unknown, hint?: string): Field {
  const control = select([
    ...(usual === undefined ? [['', 'automatic'] as const] : []),
    ...choices.map((choice) => [choice === usual ? '' : choice, choice] as const),
  ]);
  control.value = '';
  return { element: labelled(labelOf(name), control, hint), read: () => control.value || undefined };
}

export function checkbox(label: string, checked: boolean, hint?: string): [HTMLElement, HTMLInputElement] {
  const box = h('input', { type: 'checkbox', checked });
  return [h('label', { class: 'check' }, box, h('span', {}, label, hint !== undefined && h('small', {}, hint))), box];
}

function choicesField(name: string, choices: readonly string[], usual: unknown): Field {
  const isUsual = (choice: string): boolean => Array.isArray(usual) && usual.includes(choice);
  const boxes = choices.map((choice) => checkbox(choice, isUsual(choice)));
  const labels = boxes.map(([label]) => label);
  return {
    element: h('fieldset', { class: 'choices' }, h('legend', {}, labelOf(name)), labels),
    read() {
      const chosen = choices.filter((_, index) => boxes[index]?.[1].checked);
      return chosen.join() === choices.filter(isUsual).join() ? undefined : chosen;
    },
  };
}

/** Fields that show, and count, only while their box is ticked. */
export function switched(
  label: string,
  inner: Field<Values>,
  hint?: string,
): Field<Values> & { box: HTMLInputElement } {
  const [legend, box] = checkbox(label, false, hint);
  return {
    box,
    element: h('fieldset', { class: 'switched' }, h('legend', {}, legend), inner.element),
    read: () => (box.checked ? inner.read() : undefined),
  };
}

function fieldFor(name: string, schema: Schema, hint?: string): Field {
  if (schema.properties) return switched(labelOf(name), fieldsFor(schema.properties), hint);
  if (schema.enum) return choiceField(name, schema.enum, schema.default, hint);
  if (schema.items?.enum) return choicesField(name, schema.items.enum, schema.default);
  if (schema.type !== 'boolean') return textField(name, schema, hint);
  const usual = schema.default === true;
  const [element, box] = checkbox(labelOf(name), usual, hint);
  return { element, read: () => (box.checked === usual ? undefined : box.checked) };
}

/** A control for each property. If `first` names some, the others are folded away. */
export function fieldsFor(properties: Properties, first?: readonly string[], hints = true): Field<Values> {
  const fields = Object.entries(properties).map(([name, schema]) => {
    const isFirst = first?.includes(name) ?? true;
    return { name, isFirst, ...fieldFor(name, schema, hints || !isFirst ? hintOf(name, schema) : undefined) };
  });
  const grid = (isFirst: boolean): HTMLElement => {
    const elements = fields.filter((field) => field.isFirst === isFirst).map(({ element }) => element);
    return h('div', { class: 'fields' }, elements);
  };
  const more = fields.some(({ isFirst }) => !isFirst) && h('details', {}, h('summary', {}, 'More'), grid(false));
  return {
    element: h('div', {}, grid(true), more),
    read() {
      const entries = fields.map((field) => [field.name, field.read()] as const);
      return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    },
  };
}

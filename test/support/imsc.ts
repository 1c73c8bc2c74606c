/** imsc, the TTML engine of dash.js, as an independent reader. */
import { createRequire } from 'node:module';

export interface ImscDocument {
  getMediaTimeEvents(): number[];
}

export interface IsdNode {
  readonly kind: string;
  readonly id?: string;
  readonly text?: string;
  readonly src?: string;
  /** By `namespace name`. */
  readonly styleAttrs: Record<string, unknown>;
  readonly contents?: IsdNode[];
}

interface Handler {
  error(message: string): void;
  warn(message: string): void;
}

// Its main entry needs a browser.
const load = createRequire(import.meta.url);
const doc = load('imsc/src/main/js/doc.js') as { fromXML(text: string, handler: Handler): ImscDocument };
const isd = load('imsc/src/main/js/isd.js') as {
  generateISD(document: ImscDocument, time: number): { contents: IsdNode[] };
};

/** `complaints` gets imsc's errors and warnings. */
export function readWithImsc(text: string, complaints: string[] = []): ImscDocument {
  const note = (message: string): void => void complaints.push(message);
  return doc.fromXML(text, { error: note, warn: note });
}

export const styleOf = (node: IsdNode, name: string): unknown =>
  node.styleAttrs[`http://www.w3.org/ns/ttml#styling ${name}`];

/** The regions that have content or a background at `time`. */
export const regionsAt = (document: ImscDocument, time: number): IsdNode[] =>
  isd
    .generateISD(document, time)
    .contents.filter(
      (region) => region.contents?.length !== 0 || (styleOf(region, 'backgroundColor') as number[])[3] !== 0,
    );

export const nodesOf = (node: IsdNode): IsdNode[] => [node, ...(node.contents ?? []).flatMap(nodesOf)];

/** Each paragraph at `time`, with `\n` between lines. */
export const paragraphsAt = (document: ImscDocument, time: number): string[] =>
  regionsAt(document, time)
    .flatMap(nodesOf)
    .filter(({ kind }) => kind === 'p')
    .map((paragraph) =>
      nodesOf(paragraph)
        .map(({ kind, text }) => (kind === 'br' ? '\n' : (text ?? '')))
        .join(''),
    );

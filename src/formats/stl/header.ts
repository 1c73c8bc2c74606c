import iconv from 'iconv-lite';
import { asBuffer } from '../../bytes/reader.js';

export const HEADER_BYTES = 1024;

/** The fields of the General Subtitle Information block (EBU Tech 3264), in order, with their sizes. */
// prettier-ignore
const FIELDS = {
  CPN: 3, DFC: 8, DSC: 1, CCT: 2, LC: 2, OPT: 32, OET: 32, TPT: 32, TET: 32, TN: 32, TCD: 32, SLR: 16, CD: 6, RD: 6, RN: 2,
  TNB: 5, TNS: 5, TNG: 3, MNC: 2, MNR: 2, TCS: 1, TCP: 8, TCF: 8, TND: 1, DSN: 1, CO: 3, PUB: 32, EN: 32, ECD: 32,
  spare: 75, UDA: 576,
} as const;

/** Each field as it stands, padding included. */
export type StlHeader = Readonly<Record<keyof typeof FIELDS, string>>;

const CODE_PAGES = ['437', '850', '860', '863', '865'];

export const startsHeader = (data: Uint8Array): boolean =>
  /^STL\d\d\.\d\d$/i.test(asBuffer(data).toString('latin1', 3, 11));

export function readHeader(data: Uint8Array): StlHeader {
  const bytes = asBuffer(data);
  const named = bytes.toString('latin1', 0, 3);
  const text = iconv.decode(bytes.subarray(0, HEADER_BYTES), `cp${CODE_PAGES.includes(named) ? named : '850'}`);
  let at = 0;
  return Object.fromEntries(
    Object.entries(FIELDS).map(([name, size]) => [name, text.slice(at, (at += size))]),
  ) as StlHeader;
}

/** European languages count up from 0x01, and the others down from 0x7F. */
const EUROPEAN =
  'sq br ca hr cy cs da de en es eo et eu fo fr fy ga gd gl is it se la lv lb lt hu mt nl no oc pl pt ro rm sr sk sl fi sv tr nl-BE wa';
const OTHERS =
  'am ar hy as az bm be bn bg my zh cv fa-AF ff ka el gu gn ha he hi id ja kn kk km ko lo mk mg ms ro-MD mr nd ne or pap fa pa ps qu ru rue sh sn si so srn sw tg ta tt te th uk ur uz vi zu';

export function languageOf({ LC }: StlHeader): string | undefined {
  const code = /^[\da-f]{2}$/i.test(LC) ? parseInt(LC, 16) : 0;
  return EUROPEAN.split(' ')[code - 1] ?? OTHERS.split(' ')[0x7f - code];
}

/** A kind of file and what it is known by. Those here are mistaken for what cuepack reads, so a refusal names them. */
export interface Marked {
  readonly name: string;
  readonly mark: RegExp;
}

/* eslint-disable no-control-regex -- magic numbers are made of control bytes */
/** Matched against the first bytes, read as Latin-1. */
export const UNSUPPORTED_BINARY: readonly Marked[] = [
  { name: 'a gzip archive (unpack it first)', mark: /^\x1f\x8b/ },
  { name: 'a RAR, 7z, xz or bzip2 archive (unpack it first)', mark: /^(?:Rar!\x1a|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY)/ },
  { name: 'a zip archive or an Office document', mark: /^(?:PK\x03\x04|\xd0\xcf\x11\xe0)/ },
  { name: 'a Matroska or WebM file (extract its subtitle track first)', mark: /^\x1a\x45\xdf\xa3/ },
  { name: 'a Blu-ray PGS bitmap stream', mark: /^PG[^]{8}[\x14-\x17\x80]/ },
  { name: 'a VobSub bitmap stream or an MPEG program stream', mark: /^\x00\x00\x01\xba/ },
  { name: 'an MXF file', mark: /^\x06\x0e\x2b\x34/ },
  { name: 'an AVI or WAV file', mark: /^RIFF[^]{4}(?:AVI |WAVE)/ },
  { name: 'a Screen PAC file', mark: /^\x01\x00{19}/ },
  { name: 'a Cheetah CAP file', mark: /^\xea\x22\x01\x00/ },
  { name: 'a PDF document', mark: /^%PDF-/ },
  { name: 'a picture', mark: /^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/ },
];
/* eslint-enable no-control-regex */

/** Matched against decoded text from its first visible character. */
export const UNSUPPORTED_TEXT: readonly Marked[] = [
  { name: 'MicroDVD', mark: /^\{\d+\}\{\d*\}/ },
  { name: 'MPL2', mark: /^\[\d+\]\[\d*\]/ },
  { name: 'SAMI', mark: /^<SAMI[\s>]/i },
  { name: 'the index of a VobSub bitmap stream', mark: /^# VobSub index file/ },
  { name: 'SubViewer or YouTube SBV', mark: /^(?:\[INFORMATION\]|\d+:\d\d:\d\d\.\d+,\d+:\d\d:\d\d\.\d+\s)/ },
  { name: 'Spruce STL (not EBU STL)', mark: /^(?:\$Font\w+ *=|(?:\d\d:){3}\d\d *, *(?:\d\d:){3}\d\d *,)/m },
  { name: 'LRC lyrics', mark: /^\[(?:\d\d:\d\d[.:]\d\d|(?:ti|ar|al):)/ },
  { name: 'an RTF document (save it as plain text)', mark: /^\{\\rtf/ },
  { name: 'JSON', mark: /^(?:\[\s*)?\{\s*"/ },
];

export const TTML_NAMESPACE = 'http://www.w3.org/ns/ttml';

/** The prefixes by which attributes and elements are known in this folder, and with which they are written. */
export const NAMESPACES = {
  ttp: `${TTML_NAMESPACE}#parameter`,
  tts: `${TTML_NAMESPACE}#styling`,
  ttm: `${TTML_NAMESPACE}#metadata`,
  ittp: `${TTML_NAMESPACE}/profile/imsc1#parameter`,
  itts: `${TTML_NAMESPACE}/profile/imsc1#styling`,
  ittm: `${TTML_NAMESPACE}/profile/imsc1#metadata`,
  ebutts: 'urn:ebu:tt:style',
  ebuttm: 'urn:ebu:tt:metadata',
  smpte: 'http://www.smpte-ra.org/schemas/2052-1/2010/smpte-tt',
} as const;

/** Today's name for a namespace of the DFXP drafts or of another edition of SMPTE-TT, or one that is slightly misspelt. */
export function currentNamespace(namespace: string): string {
  const draft = /^https?:\/\/www\.w3\.org\/(?:\d{4}\/\d\d\/ttaf1|ns\/ttml)\/?(#\w+)?$/.exec(namespace);
  if (draft)
    return TTML_NAMESPACE + (draft[1] ?? '').replace(/^#styles?$/, '#styling').replace('parameters', 'parameter');
  return /^http:\/\/www\.smpte-ra\.org\/schemas\/2052-1\/\d{4}\/smpte-tt$/.test(namespace)
    ? NAMESPACES.smpte
    : namespace;
}

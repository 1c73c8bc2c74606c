const MEDIA_TYPES = new Map([
  ['3gp', 'video/3gpp'],
  ['html', 'text/html; charset=utf-8'],
  ['json', 'application/json'],
  ['m3u8', 'application/vnd.apple.mpegurl'],
  ['m4s', 'application/mp4'],
  ['mp4', 'application/mp4'],
  ['mpd', 'application/dash+xml'],
  ['pcap', 'application/vnd.tcpdump.pcap'],
  ['png', 'image/png'],
  ['sdp', 'application/sdp'],
  ['srt', 'application/x-subrip'],
  ['ts', 'video/mp2t'],
  ['ttml', 'application/ttml+xml'],
  ['vtt', 'text/vtt; charset=utf-8'],
  ['zip', 'application/zip'],
]);

/** The Content-Type of an output. */
export function mediaTypeOf(path: string): string {
  const type = MEDIA_TYPES.get(path.slice(path.lastIndexOf('.') + 1).toLowerCase()) ?? 'application/octet-stream';
  const kind = /(?:^|\/)(video|audio)\/(?:[^/]+\/)?[^/]+$/.exec(path)?.[1];
  return type === 'application/mp4' && kind !== undefined && !/(?:^|\/)text\//.test(path) ? `${kind}/mp4` : type;
}

declare module 'mux.js/lib/tools/caption-packet-parser.js' {
  /** One valid construct of cc_data(). Types 0 and 1 are CEA-608's fields; 3 starts a CEA-708 packet and 2 goes on. */
  export interface CaptionPacket {
    type: number;
    pts: number;
    ccData: number;
  }

  const parser: {
    /** The first message that is registered to ATSC, as a view of `rbsp`. */
    parseSei(rbsp: Uint8Array): { payload?: Uint8Array };
    parseUserData(sei: { payload: Uint8Array }): Uint8Array | null;
    parseCaptionPackets(pts: number, ccData: Uint8Array): CaptionPacket[];
    discardEmulationPreventionBytes(nalUnit: Uint8Array): Uint8Array;
  };
  export default parser;
}

declare module 'mux.js/lib/m2ts/caption-stream.js' {
  import type { CaptionPacket } from 'mux.js/lib/tools/caption-packet-parser.js';

  interface Cea708Stream {
    current708Packet: { data: number[]; ptsVals: number[] } | null;
    push(packet: CaptionPacket): void;
    /** Splits the current packet into its service blocks. */
    push708Packet(): void;
    pushServiceBlock: (service: number, start: number, size: number) => void;
  }

  interface CaptionStream {
    /** CC1 to CC4. */
    ccStreams_: { push(packet: CaptionPacket): void }[];
    setsTextOrXDSActive: (packet: CaptionPacket) => boolean;
    dispatchCea608Packet(packet: CaptionPacket): void;
  }

  const streams: {
    CaptionStream: new (options: { parse708captions: boolean }) => CaptionStream;
    Cea708Stream: new () => Cea708Stream;
  };
  export default streams;
}

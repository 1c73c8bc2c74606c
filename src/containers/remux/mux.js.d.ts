// The parts of mux.js 7.1.0 that remuxing uses. It ships no types.

declare module 'mux.js/lib/codecs/adts.js' {
  export interface AdtsFrame {
    readonly sampleCount: number;
    readonly audioobjecttype: number;
    /** ADTS's channel_configuration, not a count. */
    readonly channelcount: number;
    readonly samplerate: number | undefined;
    readonly samplingfrequencyindex: number;
    /** Without the ADTS header. */
    readonly data: Uint8Array;
  }

  export default class AdtsStream {
    on(event: 'data', listener: (frame: AdtsFrame) => void): void;
    on(event: 'log', listener: () => void): void;
    push(packet: { type: 'audio'; data: Uint8Array }): void;
    reset(): void;
  }
}

declare module 'mux.js/lib/codecs/index.js' {
  interface NalByteStream {
    on(event: 'data', listener: (unit: Uint8Array) => void): void;
    push(packet: { data: Uint8Array }): void;
    flush(): void;
  }

  const codecs: { h264: { NalByteStream: new () => NalByteStream } };
  export default codecs;
}

declare module 'mux.js/lib/utils/exp-golomb.js' {
  /** Every method throws a plain Error past the end of the data. */
  export default class ExpGolomb {
    constructor(data: Uint8Array);
    readBits(count: number): number;
    readBoolean(): boolean;
    readExpGolomb(): number;
    readUnsignedExpGolomb(): number;
  }
}

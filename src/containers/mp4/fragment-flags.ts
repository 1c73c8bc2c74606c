/** `tfhd` flags (ISO/IEC 14496-12, 8.8.7). */
export const Tfhd = {
  BaseDataOffset: 0x1,
  Description: 0x2,
  Duration: 0x8,
  Size: 0x10,
  Flags: 0x20,
  DurationIsEmpty: 0x1_0000,
  BaseIsMoof: 0x2_0000,
} as const;

/** `trun` flags (8.8.8). */
export const Trun = {
  DataOffset: 0x1,
  FirstFlags: 0x4,
  Duration: 0x100,
  Size: 0x200,
  Flags: 0x400,
  CompositionOffset: 0x800,
} as const;

/** Sample flags (8.8.3.1). */
export const SampleFlags = {
  Independent: 0x200_0000,
  Dependent: 0x100_0000,
  NonSync: 0x1_0000,
} as const;

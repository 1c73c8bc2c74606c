/** Past a limit the refusal is quick and names it. Below, time and memory grow in step with the input. */
export const LIMITS = {
  subtitleFileBytes: 64 * 1024 * 1024,
  cuesPerFile: 1_000_000,
  xmlElements: 4_000_000,
  nestingDepth: 200,
  cuesOnScreen: 256,
  programmeHours: 168,
  segmentsPerTrack: 500_000,
  inputsPerJob: 200,
  jobJsonBytes: 1024 * 1024,
} as const;

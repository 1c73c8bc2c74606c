// What a job's input and a graphics list both say of a track.
import * as z from 'zod';
import { canonicalLanguage } from './language-codes.js';

export const languageField = z
  .string()
  .refine((tag) => canonicalLanguage(tag) !== undefined, 'must be a BCP 47 language tag, such as de or pt-BR');

export const labelField = z
  .string()
  .min(1)
  .max(256)
  .regex(/^[^\p{Cc}\p{Cs}\uFFFE\uFFFF]*$/u, 'must not hold line breaks or other control characters');

// The parts that the schemas of requests are built from.
import { z } from 'zod';

const MAX_PATH_CHARACTERS = 4096;
const MAX_SHORT_TEXT_CHARACTERS = 1000;

export const id = z.int().positive();
export const pathOrEmpty = z.string().max(MAX_PATH_CHARACTERS);
export const path = pathOrEmpty.min(1);
export const shortText = z.string().max(MAX_SHORT_TEXT_CHARACTERS);

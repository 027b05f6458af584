import type { Errand } from './errand.js';

/** The bundle has a file of its own in place of this one, which gives the bundled copy of each errand. */
export function loadErrand(url: string): Promise<{ errand: Errand<unknown, unknown> }> {
  return import(url);
}

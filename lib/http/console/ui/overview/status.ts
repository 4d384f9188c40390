export type * from '../../../routes/status.js';

/** The API gives a reason as a clause. */
export function sentence(clause: string): string {
  return `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
}

import { hash } from 'node:crypto';

/** 128 bits of SHA-256, in hexadecimal, which is safe in headers and on file systems that ignore case. */
export function digestOf(content: string | Uint8Array): string {
  return hash('sha256', content, 'hex').slice(0, 32);
}

import net from 'node:net';
import * as z from 'zod';

function isProxyRule(rule: string): boolean {
  if (['loopback', 'private', 'all'].includes(rule)) return true;
  const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(rule) ?? [];
  const family = net.isIP(address);
  return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128);
}

/** An address to put paths after: HTTP, or a path on whichever host the client used. */
export function isPublicUrl(url: string): boolean {
  return /^(https?:\/\/[^/]|\/)/i.test(url) && !/[\s?#]/.test(url) && URL.canParse(url, 'http://host');
}

const secret = z.string().min(16, 'must have at least 16 characters');

export const serverSection = z.object({
  publicUrl: z
    .string()
    .refine(isPublicUrl, 'must look like https://example.com/maps or /maps')
    .optional()
    .describe('The start of every URL that the server writes. By default it is taken from the request.'),
  trustProxy: z
    .array(z.string().refine(isProxyRule, 'must be an address, a CIDR range, "loopback", "private" or "all"'))
    .default(['loopback'])
    .describe(
      'The proxies whose forwarded headers are believed: addresses, CIDR ranges, `loopback`, `private` or `all`.',
    ),
  cors: z.boolean().default(true).describe('Let pages of any origin read the answers.'),
  keys: z
    .array(z.string().min(1))
    .default([])
    .describe('API keys. If any are set, a request needs one. `TILEPRESS_KEYS` adds more, separated by commas.'),
  signingSecrets: z
    .array(secret)
    .default([])
    .describe(
      'Secrets for signed URLs. If any are set, a static map needs a signature or a key. `TILEPRESS_SIGNING_SECRETS` adds more.',
    ),
  rateLimit: z
    .object({
      requests: z.number().int().positive().describe('Requests that one client address may make in a window.'),
      seconds: z.number().positive().default(60).describe('The length of the window, in seconds.'),
    })
    .optional()
    .describe('Answer 429 to clients that ask more often than this.'),
  maxAge: z
    .number()
    .int()
    .min(0)
    .default(300)
    .describe('How many seconds clients may keep a tile or image without asking again.'),
  watch: z.boolean().default(true).describe('Reload when a style file changes.'),
  drainSeconds: z.number().min(0).default(25).describe('How long open requests may take to finish after SIGTERM.'),
});

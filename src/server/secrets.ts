// Keeps keys out of logs and error messages, wherever in a URL a client has put them.
import { unescape } from 'node:querystring';

/** A name counts if it ends in one of these words, as `access_token` and `x-api-key` do. */
const SECRET_NAMES = ['key', 'apikey', 'token', 'accesstoken', 'signature', 'secret', 'password'];
const HIDDEN = '[hidden]';
/** A shorter key could be a word of the message, so it is hidden only after an equals sign. */
const TELLING_LENGTH = 8;
const MAX_KEYS = 16;

/** A percent sign, which a URL inside another has escaped again. */
const PERCENT = '%(?:25){0,2}';
const hexOf = (character: string): string => character.charCodeAt(0).toString(16);
const anySpelling = (text: string): string =>
  text.replace(/./g, (letter) => `(?:${letter}|${PERCENT}(?:${hexOf(letter)}|${hexOf(letter.toUpperCase())}))`);

const WORD_START = `(?:(?<![a-z\\d])|(?<=${PERCENT}[\\da-f]{2}))`;
const BRACKETS = `(?:\\[\\]|${PERCENT}5b${PERCENT}5d)?`;
const NAME = `(${WORD_START}(?:${SECRET_NAMES.map(anySpelling).join('|')})${BRACKETS}${anySpelling('=')})`;
const IN_URL = new RegExp(`${NAME}([^&]*)`, 'gi');
/** In a sentence or in JSON. It passes over what only stands for a value, such as `key=…` and `key={key}`. */
const IN_TEXT = new RegExp(`${NAME}(?![…{[<,])[^&\\s"\\\\]+`, 'gi');
const PASSWORD = new RegExp(`(${anySpelling('//')})[^/?&@\\s"\\\\]{1,256}?(?=${anySpelling('@')}(?!\\dx))`, 'gi');

/** Each of those patterns needs one of these. Most requests have none. */
const MAY_HOLD_SECRET = /[=%]|\/\//;

export function hideInUrl(url: string): string {
  if (!MAY_HOLD_SECRET.test(url)) return url;
  return url.replace(IN_URL, `$1${HIDDEN}`).replace(PASSWORD, `$1${HIDDEN}`);
}

export function hideInText(text: string): string {
  return MAY_HOLD_SECRET.test(text) ? text.replace(IN_TEXT, `$1${HIDDEN}`) : text;
}

/** Hides the keys of a request's URL in a message, which may quote a part of that URL decoded or cut short. */
export function hideKeysOf(url: string, message: string): string {
  const literal = (text: string): string => text.replace(/[^\w\s]/g, (mark) => (mark < '\x80' ? `\\${mark}` : mark));
  const keys = [...url.matchAll(IN_URL)].slice(0, MAX_KEYS).flatMap(([, , key]) => [key, unescape(key)]);
  const patterns = keys.filter(Boolean).flatMap((key) => {
    const afterName = `(?<==|%3d)${literal(key.slice(0, 4))}[^&\\s"]*`;
    return key.length < TELLING_LENGTH ? [afterName] : [afterName, literal(key.slice(0, 256))];
  });
  return patterns.length > 0 ? message.replace(new RegExp(patterns.join('|'), 'gi'), HIDDEN) : message;
}

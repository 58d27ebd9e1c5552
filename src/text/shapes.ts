/** What a value looks like, which tells a secret from a setting that only has such a name. */

/** Whether it has a stretch that no person would spell: digits among letters, or a case that keeps changing. */
export function looksGenerated(value: string, minLength = 8): boolean {
  return (value.match(/[a-z\d]+/gi) ?? []).some((run) => {
    if (run.length < minLength || !/[a-z]/i.test(run)) return false;
    const pieces = run.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g)!;
    return pieces.filter((piece) => /\d/.test(piece)).length > 1 || pieces.length * 3 > run.length;
  });
}

/** Such as `orders-db` or `prod/orders/db`. */
export const isWords = (value: string) => /^[a-z]+\d*(?:[/._-][a-z]+\d*)+$/.test(value);

const REFERENCE = /^(?:arn:aws[\w-]*:\S+|@Microsoft\.KeyVault\(.*\)|\$[A-Z]+(?:_[A-Z\d]+)+|%[A-Z\d]+(?:_[A-Z\d]+)+%)$/;
/** An address without a login or a query, or a path from a root. One word after a slash may be a password. */
const PLACE = /^(?:[a-z]+:\/\/[\w.-]+(?::\d+)?|(?:[A-Za-z]:|~|\.\.?|[/\\]{1,2}[\w.-]+)(?=[/\\]))(?:[/\\][\w.-]*)*$/;

/** Base64, or a password that someone made up, may begin with a slash too. */
const onlyLooksLikePath = (text: string) =>
  /^[A-Za-z\d/]+$/.test(text) && /[A-Z]/.test(text) && (/\d/.test(text) || looksGenerated(text.replaceAll('/', '')));

/** Whether it says where something is kept, and has no key in it. */
export function isLocator(value: string): boolean {
  const text = value.replace(/#\{[^{}]*\}/g, 'x');
  if (REFERENCE.test(text)) return true;
  return PLACE.test(text) && !looksGenerated(text) && !/[A-Za-z\d]{24}/.test(text) && !onlyLooksLikePath(text);
}

const SETTINGS = [
  // A length of time, and a date.
  /^\d+(?:ms|s|m|h|d|(?:sec|second|min|minute|hour|day|week|month|year)s?)$/i,
  /^P(?:\d+[YMWD])*(?:T(?:\d+[HMS])+)?$/,
  /^\d{4}-\d\d-\d\d(?:T[\d:.+Z-]+)?$/,
  // A host, which a mailbox may precede, and a port or a path may follow.
  /^(?:[a-z][a-z\d._+-]*@)?[a-z\d.-]+\.(?:com|net|org|io|dev|cloud|internal|local)(?::\d+)?(?:\/[a-z\d./:-]*)?$/,
];

/** Whether it has the form of an ordinary setting. */
export function isSetting(value: string): boolean {
  const text = value.replace(/#\{[^{}]*\}/g, 'x');
  const isPath = /^[a-z\d._-]*(?:\/[a-z\d._-]*)+$/.test(text) && /^[a-z]/.test(text) && !looksGenerated(text);
  return isPath || SETTINGS.some((form) => form.test(text));
}

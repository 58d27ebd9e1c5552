/** Ownership is recorded in Octopus itself, as the last line of an object's description. This format is permanent. */

const MARKER = /\[octopus-operator owner: ([^\s\]]{1,600})\]\s*$/;

const markerLines = (description: string) => description.split('\n').filter((line) => MARKER.test(line));

/** People type below the marker, so it counts on any line; the last one wins. */
export function ownerIn(description: string): string | undefined {
  const owner = MARKER.exec(markerLines(description).at(-1) ?? '')?.[1];
  // Copied through a buffer, since a slice would keep the whole description alive.
  return owner && Buffer.from(owner).toString();
}

const ORIGIN = /Copied from: ([0-9a-f]{8})\. \[octopus-operator owner: \S+\s*$/;

/** The digest of the other server or space from whose export the object was made or adopted. */
export function originIn(description: string): string | undefined {
  const origin = ORIGIN.exec(markerLines(description).at(-1) ?? '')?.[1];
  return origin && Buffer.from(origin).toString();
}

/** It stands before the brackets, where earlier releases take it for part of the notice. */
export const withOrigin = (line: string, origin: string | undefined) =>
  origin ? line.replace(MARKER, `Copied from: ${origin}. $&`) : line;

/** The resource that a marker names. */
export interface Owner {
  installation: string;
  namespace: string;
  name: string;
}

export const formatOwner = ({ installation, namespace, name }: Owner) => `${installation}/${namespace}/${name}`;

export function parseOwner(owner: string): Owner;
export function parseOwner(owner: string | undefined): Owner | undefined;
export function parseOwner(owner: string | undefined): Owner | undefined {
  if (owner === undefined) return undefined;
  const [installation = '', namespace = '', name = ''] = owner.split('/');
  return { installation, namespace, name };
}

/** Whether a marker names this resource, in whichever installation. */
export function namesResource(owner: string | undefined, { namespace, name }: Omit<Owner, 'installation'>): boolean {
  const parsed = parseOwner(owner);
  return parsed?.namespace === namespace && parsed.name === name;
}

export const withoutMarker = (description: string) =>
  description
    .split('\n')
    .filter((line) => !MARKER.test(line))
    .join('\n')
    .trimEnd();

export const markerLine = (notice: string, owner: string) =>
  `${notice.replace(/\s+/g, ' ').trim()} [octopus-operator owner: ${owner}]`.trimStart();

export const endsWithMarker = (description: string, line: string) =>
  description.trimEnd().split('\n').at(-1)?.trim() === line;

export function withMarker(description: string, line: string): string {
  const text = withoutMarker(description);
  return text ? `${text}\n\n${line}` : line;
}

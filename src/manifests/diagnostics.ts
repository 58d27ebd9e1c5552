import { FormatError, located, type Location } from '../formats/errors.js';

export interface Diagnostic extends Location {
  severity: 'error' | 'warning';
  /** As people write it: `spec.steps[2].name`. */
  field?: string;
  message: string;
  /** A path gave nothing, so the files may say less than their author meant. */
  gap?: true;
}

export const describeDiagnostic = ({ field, message, ...place }: Diagnostic) =>
  located(place, field ? `${field}: ${message}` : message);

export const isError = ({ severity }: Diagnostic) => severity === 'error';

export const diagnosticOf = ({ location, cause, fix }: FormatError, field?: string): Diagnostic => ({
  severity: 'error',
  ...location,
  ...(field && { field }),
  message: `${cause}. ${fix}.`,
});

/** Runs a reader. What it refuses joins `diagnostics`, so that one run reports every bad file. */
export async function collecting<T>(diagnostics: Diagnostic[], read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    diagnostics.push(diagnosticOf(error));
    return undefined;
  }
}

export class InvalidManifests extends Error {
  override readonly name = 'InvalidManifests';

  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics.filter(isError).map(describeDiagnostic).join('\n'));
  }
}

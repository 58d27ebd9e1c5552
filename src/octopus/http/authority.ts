/** A private authority comes as PEM text. Node ignores any other, and the fault would show only as a refused certificate. */
export const PEM_START = '-----BEGIN CERTIFICATE-----';
export const holdsCertificate = (text: string) => text.includes(PEM_START);

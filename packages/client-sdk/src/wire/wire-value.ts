/**
 * All that msgpackr is ever given or allowed to produce. It changes some other values silently (-0, lone
 * surrogates, `__proto__` keys, Sets), so parcels spell those out as tagged arrays first.
 */
export type WireValue = null | boolean | number | bigint | string | Uint8Array | WireValue[];

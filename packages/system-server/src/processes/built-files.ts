// The build puts every entry point and chunk in one folder, so these are beside whichever file this ends up in.
import { fileURLToPath } from 'node:url';

export const HOST_SCRIPT = fileURLToPath(new URL('./host.js', import.meta.url));
export const SPARE_SCRIPT = fileURLToPath(new URL('./spare.js', import.meta.url));
export const SDK_URL = new URL('./index.js', import.meta.url).href;

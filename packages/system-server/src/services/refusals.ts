import { IllegalArgumentException, SecurityException } from '@nodebinder/client-sdk';
import type { Requester } from '../parties/party.ts';
import type { Core } from '../server/core.ts';

/** Runs the access checks of a request, and announces it if they refuse. */
export function announcingRefusal<T>(core: Core, party: Requester, request: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (error instanceof SecurityException || error instanceof IllegalArgumentException) {
      core.announce('refused', { request, client: party.info, error: error.name, message: error.message });
    }
    throw error;
  }
}

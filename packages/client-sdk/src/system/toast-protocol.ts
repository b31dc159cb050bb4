import { SystemInterface } from './system-interface.ts';

export const LONGEST_TOAST = 1000;

export interface ToastManager {
  show(text: string, duration: 0 | 1): void;
}

export const IToastManager = new SystemInterface<ToastManager>('IToastManager', { show: 'call' });

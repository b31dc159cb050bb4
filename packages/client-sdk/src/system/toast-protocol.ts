import { SystemInterface } from './system-interface.ts';

export const LONGEST_TOAST = 1000;

export interface ToastManager {
  /** False if the app's queue is full. */
  show(text: string, duration: 0 | 1, gravity: number, xOffset: number, yOffset: number): boolean;
}

export const IToastManager = new SystemInterface<ToastManager>('IToastManager', { show: 'call' });

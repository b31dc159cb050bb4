/** Where a toast is shown. Combine a vertical and a horizontal one with `|`. */
export const Gravity = Object.freeze({
  NO_GRAVITY: 0,
  CENTER_HORIZONTAL: 0x1,
  LEFT: 0x3,
  RIGHT: 0x5,
  START: 0x800003,
  END: 0x800005,
  CENTER_VERTICAL: 0x10,
  TOP: 0x30,
  BOTTOM: 0x50,
  CENTER: 0x11,
} as const);
